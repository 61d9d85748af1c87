//! Writes the functions that make actions, such as `CounterAction::add`.

use super::{Emitter, locals, tupled, turbofish};
use crate::model::{Block, Constructor, Conversion, Param, Prepare, Reducer, Storage, generated};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

impl Emitter<'_> {
    pub(super) fn constructors(&self, block: &Block) -> TokenStream {
        let Self { private, lints, .. } = self;
        let (action, members) = (&block.action, &block.members);
        let (ty, declared, bounds) = (action.ty(), action.params.declare(), action.params.bounds());
        let reducers = members.reducers.iter().map(|reducer| self.constructor(block, reducer));
        let thunks = members.thunks.iter().map(|thunk| self.thunk(block, thunk));
        let placeholders = members.placeholders.iter().map(|(constructor, output)| {
            let needs_slice =
                block.params.without(&action.params).appear_in(TokenStream::from_iter(
                    constructor
                        .params
                        .iter()
                        .map(|param| quote::ToTokens::to_token_stream(&param.ty)),
                ));
            let signature = self.signature(block, constructor, needs_slice, output.clone());
            quote!(#signature { #private::panic!() })
        });
        quote!(#lints impl<#declared> #ty where #bounds { #(#reducers)* #(#thunks)* #(#placeholders)* })
    }

    /// Writes a constructor's signature. The action enum has only the generic parameters that its
    /// payloads use. A constructor that `needs_slice` calls a function of the slice, so it has to
    /// declare the slice's other parameters itself.
    pub(super) fn signature(
        &self,
        block: &Block,
        constructor: &Constructor,
        needs_slice: bool,
        output: TokenStream,
    ) -> TokenStream {
        let Constructor { name, attrs, generics, params } = constructor;
        let vis = &block.action.vis;
        let (lacking, bounds) = match needs_slice {
            true => {
                (block.params.without(&block.action.params).declare(), block.params.static_bounds())
            }
            false => (quote!(), quote!()),
        };
        let own = generics.params.iter();
        let predicates = generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates)
            .filter(|predicate| needs_slice || !block.params.appear_in(predicate));
        let params = params.iter().map(|Param { name, ty, .. }| quote!(#name: #ty));
        let is_self_named =
            name.to_string().replace('_', "").eq_ignore_ascii_case(&block.action.ident.to_string());
        let allowed = is_self_named.then(|| quote!(#[allow(clippy::self_named_constructors)]));
        quote!(#attrs #allowed #[inline] #vis fn #name<#(#own,)* #lacking>(#(#params),*) -> #output where #bounds #(#predicates),*)
    }

    /// Writes the constructor of one reducer, which calls its `prepare` function if it has one.
    fn constructor(&self, block: &Block, reducer: &Reducer) -> TokenStream {
        let Reducer { variant, params, constructor, .. } = reducer;
        let signature = self.signature(block, constructor, reducer.prepare.is_some(), quote!(Self));
        let names = params.iter().map(|param| &param.name);
        let Some(Prepare { name: prepare, borrows }) = &reducer.prepare else {
            let values = params.iter().map(|param| self.to_stored(param, &param.name));
            return quote!(#[must_use] #signature { Self::#variant { #(#names: #values),* } });
        };

        // For a parameter that the reducer borrows, `prepare` may return the borrowed or the owned
        // form. Where that leaves the type open it is written as `_`, and the value is converted.
        let (private, locals) = (&self.private, locals("a", params.len()));
        let (types, values): (Vec<_>, Vec<_>) = (params.iter().zip(&locals).zip(borrows))
            .map(|((param @ Param { ty, stored, storage, .. }, local), borrows)| match storage {
                _ if *borrows || !matches!(param.conversion, Conversion::None) => {
                    (quote!(_), self.to_stored(param, local))
                }
                Storage::AsWritten => (quote!(#ty), quote!(#local)),
                Storage::Owned(_) => (quote!(_), quote!(#private::Into::into(#local))),
                _ => (quote!(#stored), quote!(#local)),
            })
            .unzip();
        let (pattern, types) = (tupled(&locals), tupled(&types));
        let (self_ty, turbofish) = (&block.self_ty, turbofish(&constructor.generics));
        let arguments = constructor.params.iter().map(|param| &param.name);
        let prepared = quote_spanned!(generated(prepare.span())=> __prepared);
        quote!(#[must_use] #signature { let #prepared = <#self_ty>::#prepare #turbofish(#(#arguments),*); let #pattern: #types = #prepared; Self::#variant { #(#names: #values),* } })
    }
}
