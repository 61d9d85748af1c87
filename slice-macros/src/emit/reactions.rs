//! Writes the two passes over a slice's `#[on]` patterns.
//!
//! A reducer consumes its action. So `__match` runs before the reducer, to learn whether any
//! reaction needs a copy of the action, and `__react` runs after it, on that copy.

use super::{Emitter, inline_routing, reads::with_reads};
use crate::model::{Arm, Binding, Block, Read, Stage, generated, located_at};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

impl Emitter<'_> {
    pub(super) fn reactions(&self, block: &Block) -> Option<TokenStream> {
        let reactions = &block.members.reactions;
        if reactions.is_empty() {
            return None;
        }
        let private = &self.private;
        let inline = inline_routing();
        let action = block.action.ty();
        let mark = self.mark(block);
        let tests = reactions
            .iter()
            .flat_map(|reaction| reaction.arms.iter().map(|arm| self.test(arm, &reaction.reads)));
        let runs = reactions
            .iter()
            .filter_map(|reaction| Some((reaction, reaction.method.as_ref()?)))
            .map(|(reaction, method)| {
                // Each arm is nested in the `_` case of the one before, so only the first match
                // runs.
                reaction.arms.iter().rfold(quote!({}), |otherwise, arm| {
                    let (pattern, arguments) = (
                        &arm.pattern,
                        reaction.params.iter().map(|binding| self.reaction_argument(binding, arm)),
                    );
                    let guard = arm.guard.iter().map(|guard| &guard.condition);
                    let arguments = with_reads(arguments, &reaction.reads);
                    let call = quote!({ #mark __ran = true; Self::#method(self, #arguments) });
                    let call = self.reading(&reaction.reads, call, &quote!(__cx.skip(__unread)));
                    quote! {
                        match __cx.action(__own) {
                            #private::Some(#pattern) #(if #guard)* => #call,
                            _ => #otherwise
                        }
                    }
                })
            });
        let runtime = self.runtime;
        Some(quote! {
            const __REACTS: #private::bool = true;

            #inline
            fn __match(__matcher: &mut #private::Matcher<'_>) {
                __matcher.enter::<#action, <Self as #runtime::Slice>::Action>();
                #(#tests)*
            }

            #[inline]
            fn __react(&mut self, __own: #private::Option<&#action>, mut __cx: #private::Context<'_>) -> #private::bool {
                let mut __ran = false;
                #(#runs)*
                __ran
            }
        })
    }

    /// Writes the first pass for one arm. A guard that reads `self` is left out, since it has to
    /// see the state after the reducer. The action is then copied whenever the pattern matches.
    fn test(&self, arm: &Arm, reads: &[Read]) -> TokenStream {
        let private = &self.private;
        let Arm { pattern, bindings, .. } = arm;
        let guard =
            arm.guard.iter().filter(|guard| !guard.reads_state).map(|guard| &guard.condition);
        let (span, slices) = (generated(pattern.span()), self.type_ids(reads));
        let matched = match reads {
            [] => quote_spanned!(span=> __matcher.matched(__action)),
            _ => quote_spanned!(span=> __matcher.matched_reading(__action, #slices)),
        };
        quote! {
            match __matcher.get() {
                #private::Some(__action @ (#pattern)) #(if #guard)* => { #(let _ = #bindings;)* #matched }
                _ => {}
            }
        }
    }

    /// Writes the value that an arm passes for one parameter of the reaction.
    fn reaction_argument(&self, Binding { name, by_value }: &Binding, arm: &Arm) -> TokenStream {
        let span = generated(name.span());
        let private = self.private_at(span);
        let pass = |binding: TokenStream| {
            let Some(ty) = by_value else { return binding };
            let (private, binding) = (self.private_at(ty.span()), located_at(binding, ty.span()));
            quote_spanned!(generated(ty.span())=> #private::by_value(#binding))
        };
        match arm.stage {
            None => pass(arm.bindings.iter().find(|binding| *binding == name).to_token_stream()),
            Some(_) if name == "meta" => pass(quote_spanned!(span=> __meta)),
            Some(Stage::Pending) => quote_spanned!(span=> #private::Status::Loading),
            Some(Stage::Fulfilled) => {
                quote_spanned!(span=> #private::Status::Ready(#private::Clone::clone(__outcome)))
            }
            Some(Stage::Rejected) => quote_spanned!(span=> #private::status_after(__outcome)),
        }
    }
}
