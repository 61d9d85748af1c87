//! Writes `CounterSelectors`, which offers a slice's `&self` methods on any state that holds the
//! slice.

use super::{Emitter, turbofish};
use crate::model::{Block, Param, Selector};
use proc_macro2::TokenStream;
use quote::quote;
use syn::Visibility;

impl Emitter<'_> {
    pub(super) fn selectors(&self, block: &Block) -> TokenStream {
        let Self { runtime, private, lints } = self;
        let Block { self_ty, selectors_ident: ident, params, .. } = block;
        let selectors = &block.members.selectors;
        if selectors.is_empty() {
            return TokenStream::new();
        }
        let is_public =
            selectors.iter().any(|selector| matches!(selector.vis, Visibility::Public(_)));
        let vis = if is_public { quote!(pub) } else { quote!(pub(crate)) };
        let doc = format!(
            "The selectors of `{}`, for any state that holds one. Its type parameters are inferred.",
            block.owner
        );
        let (declared, arguments, bounds) =
            (params.declare(), params.arguments(), params.static_bounds());
        let functions = selectors.iter().map(|selector| {
            let Selector { method, name, attrs, vis, generics, root_lifetime, params, output } = selector;
            let (where_clause, turbofish) = (&generics.where_clause, turbofish(generics));
            let (inputs, names) = (params.iter().map(|Param { name, ty, .. }| quote!(#name: #ty)), params.iter().map(|param| &param.name));
            quote! {
                #attrs #[inline]
                #vis fn #name #generics(__root: &#root_lifetime __Root, #(#inputs),*) #output #where_clause {
                    <#self_ty>::#method #turbofish(#runtime::Contains::slice(__root), #(#names),*)
                }
            }
        });
        // The root is a parameter of the type and not of each function, so that a generic selector
        // takes the same turbofish as the user's method.
        quote! {
            #[doc = #doc] #lints
            #vis struct #ident<__Root, __Path, #declared>(#private::PhantomData<fn(__Root, __Path, &#self_ty)>) where #bounds;

            #lints
            impl<__Root, __Path, #declared> #ident<__Root, __Path, #arguments>
            where __Root: #runtime::Contains<#self_ty, __Path>, #bounds
            { #(#functions)* }
        }
    }
}
