//! Writes the field selectors and the `Default` impl of a struct under `#[slice]`.

use super::Emitter;
use crate::model::{State, generated, located_at};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Path, spanned::Spanned};

pub fn state(runtime: &Path, state: &State) -> TokenStream {
    let cx = Emitter::new(runtime, &state.lints);
    let (lints, ident) = (&cx.lints, &state.ident);
    let (declared, arguments, where_clause) = state.generics.split_for_impl();
    let selectors = state.fields.iter().filter_map(|field| {
        let (selector, member, ty) = (field.selector.as_ref()?, &field.member, &field.ty);
        let (attrs, vis, name) = (&selector.attrs, &selector.vis, &selector.name);
        // Borrowing a field of a packed struct is an error, which should underline that field.
        let member = located_at(quote!(#member), name.span());
        let borrow = quote_spanned!(name.span()=> &self.#member);
        Some(quote!(#attrs #[inline] #vis fn #name(&self) -> &(#ty) { #borrow }))
    });
    let default = state.implements_default.then(|| default(&cx, state));
    quote!(#lints impl #declared #ident #arguments #where_clause { #(#selectors)* } #default)
}

/// Implements `Default` from the fields' `initial` options. A generic field without one adds a
/// `Default` bound.
fn default(cx: &Emitter, state: &State) -> TokenStream {
    let Emitter { private, lints, .. } = cx;
    let (ident, (declared, arguments, where_clause)) =
        (&state.ident, state.generics.split_for_impl());
    let predicates = where_clause.iter().flat_map(|clause| &clause.predicates);
    let defaulted = state
        .fields
        .iter()
        .filter(|field| field.is_generic && field.initial.is_none())
        .map(|field| &field.ty);
    let fields = state.fields.iter().map(|field| {
        let (member, ty) = (&field.member, &field.ty);
        match &field.initial {
            Some(initial) => quote!(#member: #initial),
            None => quote_spanned!(generated(ty.span())=> #member: <#ty as #private::Default>::default()),
        }
    });
    quote! {
        #lints #[automatically_derived]
        impl #declared #private::Default for #ident #arguments where #(#predicates,)* #(#defaulted: #private::Default,)* {
            fn default() -> Self { Self { #(#fields),* } }
        }
    }
}
