//! Writes the impl that sends each action to its method. That is `Slice` for an ordinary block, and
//! `OwnReducers` for the block of a combined struct.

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
        // A second `#[slice]` block on one type implements this trait twice. The compiler's error
        // prints the trait's name, so the name is the advice.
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

    /// Writes `__if_clone`, which runs a job only if this type is `Clone`. A transaction on a scope
    /// has to copy the root, and cannot ask for that bound since it does not know the root's type.
    pub(super) fn if_clone(&self) -> TokenStream {
        let private = &self.private;
        quote! {
            fn __if_clone<__J: #private::NeedsClone<Self>>(__job: __J) -> #private::Option<__J::Output> {
                use #private::HasCopier as _;
                (&&&#private::CopierOf::<Self>::NEW).if_clone(__job)
            }
        }
    }

    /// Writes the statement that marks the slice as touched. The block of a combined struct marks
    /// all the slots inside it, since its methods may write to any field.
    pub(super) fn mark(&self, block: &Block) -> TokenStream {
        let runtime = self.runtime;
        if block.is_combined {
            quote!(__cx.touch(<Self as #runtime::Slice>::__SLOTS);)
        } else {
            quote!(__cx.touch(1);)
        }
    }

    /// Writes the body of `__apply`: the `match` that calls the reducer of each action.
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
        // A reducer that cannot fail is marked as touched before it runs, so that watchers hear of
        // its changes even if it panics. If no reducer can fail, one mark and one `Ok` serve the
        // whole `match`. Otherwise each arm has its own, so that a rejected action is not marked
        // here.
        let can_fail =
            members.reducers.iter().any(|it| it.failure.is_some() || !it.reads.is_empty());
        let ok = quote!(#private::Ok(()));
        let (mark_each, ok_each) = can_fail.then_some((&mark, &ok)).unzip();
        let (mark_all, ok_all) = (!can_fail).then_some((&mark, &ok)).unzip();
        let arms = members.reducers.iter().map(|reducer| {
            let variant = &reducer.variant;
            let names = reducer.params.iter().map(|param| &param.name);
            let values = locals("a", reducer.params.len());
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

    /// Writes the call to a reducer that returns a `Result`. The runtime's `Outcome` turns an error
    /// into a rejection, and rolls the slice back unless the reducer has `no_rollback`.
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
