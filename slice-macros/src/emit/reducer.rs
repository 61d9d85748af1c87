//! `Slice` for an impl block, or `OwnReducers` for the block of a combined struct.

use super::{Emitter, locals, reads::with_reads};
use crate::model::{Block, Failure, Reducer, generated};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

impl Emitter<'_> {
    pub(super) fn reducer(&self, block: &Block) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Block { self_ty, params, .. } = block;
        let implemented =
            if block.is_combined { quote!(#private::OwnReducers) } else { quote!(#runtime::Slice) };
        let header = self.implement(params, quote!(), implemented, self_ty);
        let only_once = quote!(#private::OneSliceImplPerType_MoveTheOtherMethodsIntoItOrSplitTheStateWithCombine);
        let only_once = self.implement(params, quote!(), only_once, self_ty);
        let (action, apply, reactions) =
            (block.action.ty(), self.apply(block), self.reactions(block));
        let reads = self.reads(block);
        let upkeep = block.is_upkeep.then(|| quote!(const __IS_UPKEEP: #private::bool = true;));
        let if_clone = (!block.is_combined).then(|| self.if_clone());
        quote! {
            #only_once {}
            #header {
                type Action = #action;

                #[inline]
                fn __apply(&mut self, __action: #action, mut __cx: #private::Context<'_>) -> #private::Result<(), #runtime::Rejection> {
                    #apply
                }

                #reactions
                #reads
                #upkeep
                #if_clone
            }
        }
    }

    /// Lets a scope's transaction, which does not know the root, find out whether that is `Clone`.
    pub(super) fn if_clone(&self) -> TokenStream {
        let private = &self.private;
        quote! {
            fn __if_clone<__J: #private::NeedsClone<Self>>(__job: __J) -> #private::Option<__J::Output> {
                use #private::HasCopier as _;
                (&&&#private::CopierOf::<Self>::NEW).if_clone(__job)
            }
        }
    }

    /// Marks every slot of the slice: the reducers of a combined struct may write to any field.
    pub(super) fn mark(&self, block: &Block) -> TokenStream {
        let runtime = self.runtime;
        if block.is_combined {
            quote!(__cx.touch(<Self as #runtime::Slice>::__SLOTS);)
        } else {
            quote!(__cx.touch(1);)
        }
    }

    fn apply(&self, block: &Block) -> TokenStream {
        let private = &self.private;
        let (action, members, mark) = (&block.action.ident, &block.members, self.mark(block));
        let check = block.is_combined.then(|| {
            let span = generated(block.self_ty.span());
            let private = self.private_at(span);
            quote_spanned!(span=> #private::expects_reducers::<Self>();)
        });
        if block.action.variants.is_empty() {
            return quote!(#check match __action {});
        }
        // A plain reducer is marked before it runs, so that its watchers hear of a panic too.
        let can_fail =
            members.reducers.iter().any(|it| it.failure.is_some() || !it.reads.is_empty());
        let ok = quote!(#private::Ok(()));
        let ((mark_all, ok_all), (mark_each, ok_each)) = match can_fail {
            true => ((None, None), (Some(&mark), Some(&ok))),
            false => ((Some(&mark), Some(&ok)), (None, None)),
        };
        let arms = members.reducers.iter().map(|reducer| {
            let (variant, names, values) = (
                &reducer.variant,
                reducer.params.iter().map(|param| &param.name),
                locals("a", reducer.params.len()),
            );
            let arguments = reducer
                .params
                .iter()
                .zip(&values)
                .map(|(param, value)| self.to_argument(param, value));
            let (method, arguments) = (&reducer.method, with_reads(arguments, &reducer.reads));
            let body = match &reducer.failure {
                Some(failure) => self.attempt(reducer, failure, &arguments),
                None => quote!({ #mark_each Self::#method(self, #arguments); #ok_each }),
            };
            let type_string = &reducer.type_string;
            let body = self.reading(&reducer.reads, body, &quote!(__unread.reject(#type_string)));
            quote!(#action::#variant { #(#names: #values),* } => #body)
        });
        // A thunk's actions have no reducer: only reactions see them.
        let rest = (members.reducers.len() < block.action.variants.len())
            .then(|| quote!(_ => { #mark_each #ok_each }));
        quote! {
            #check #mark_all
            match __action { #(#arms,)* #rest }
            #ok_all
        }
    }

    fn attempt(
        &self,
        reducer: &Reducer,
        failure: &Failure,
        arguments: &TokenStream,
    ) -> TokenStream {
        let Reducer { method, type_string, .. } = reducer;
        let (span, output) = (generated(failure.output.span()), &failure.output);
        let private = self.private_at(span);
        let policy = if failure.rolls_back { quote!(Rollback) } else { quote!(NoRollback) };
        quote_spanned! {span=>
            <#output as #private::Outcome<Self, #private::#policy, _>>::attempt(self, __cx, #type_string, |__slice| Self::#method(__slice, #arguments), |__error| {
                use #private::HasSource as _;
                (&&&#private::Caused(__error)).source_of()
            })
        }
    }
}
