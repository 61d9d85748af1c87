//! `Contains` and `Accepts` for a combined struct: it has whatever one of its fields has.

use super::Emitter;
use crate::model::{Child, Combined};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

impl Emitter<'_> {
    pub(super) fn routes(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Combined { self_ty, params, .. } = combined;
        let children = combined
            .children
            .iter()
            .enumerate()
            .map(|(index, child)| self.route(combined, index, child));
        let own = combined.own.as_ref().map(|own| {
            let accepts = self.implement(
                params,
                quote!(),
                quote!(#runtime::Accepts<#own::Action, #private::AtOwn>),
                self_ty,
            );
            let methods = self.conversions(
                combined,
                &quote!(#own::Action),
                &quote!(Own),
                [quote!(__a), quote!(#private::Some(__a))],
            );
            let expects =
                self.implement(params, quote!(), quote!(#private::ExpectsReducers), self_ty);
            quote!(#accepts { #methods } #expects {})
        });
        quote!(#(#children)* #own)
    }

    fn route(&self, combined: &Combined, index: usize, child: &Child) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let (Child { field, ty, .. }, offset, action) =
            (child, self.offset(index), combined.action.ty());
        let [(contains_header, contains), (accepts_header, accepts)] =
            [quote!(Contains), quote!(Accepts)].map(|name| {
                let route = quote!(#runtime::#name<__T, #private::In<#index, __Path>>);
                let header = self.implement(
                    &combined.params,
                    quote!(__T, __Path,),
                    route,
                    &combined.self_ty,
                );
                (
                    quote!(#header #ty: #runtime::#name<__T, __Path>),
                    quote!(<#ty as #runtime::#name<__T, __Path>>),
                )
            });
        let conversions = self.conversions(
            combined,
            &quote!(__T),
            &child.variant,
            [quote!(#accepts::wrap_action(__a)), quote!(#accepts::find_action(__a))],
        );
        let prefixed = child.prefix.as_ref().map(|prefix| quote!(.prefixed(#prefix)));
        quote! {
            #contains_header {
                const __OFFSET: #private::usize = #offset + #contains::__OFFSET;

                #[inline]
                fn slice(&self) -> &__T { #contains::slice(&self.#field) }
            }

            #accepts_header {
                #conversions

                #[inline]
                fn __direct<__Root: #runtime::Slice>(&mut self, __a: __T, __slots: impl #private::Tracking, __offset: #private::usize) -> #private::Direct<__T> {
                    // The direct route never builds this struct's action, which a pattern may be over.
                    if <__Root as #runtime::Slice>::__names::<#action>() {
                        return #private::Direct::Declined(__a);
                    }
                    #accepts::__direct::<__Root>(&mut self.#field, __a, __slots, __offset + #offset) #prefixed
                }
            }
        }
    }

    /// `wrap_action` and `find_action`, given what goes into the variant and what comes out of it.
    fn conversions(
        &self,
        combined: &Combined,
        inner: &TokenStream,
        variant: &dyn ToTokens,
        [wrapped, found]: [TokenStream; 2],
    ) -> TokenStream {
        let (private, ident, action) =
            (&self.private, &combined.action.ident, combined.action.ty());
        quote! {
            #[inline]
            fn wrap_action(__a: #inner) -> #action { #ident::#variant(#wrapped) }

            #[inline]
            fn find_action(__action: &#action) -> #private::Option<&#inner> {
                if let #ident::#variant(__a) = __action { #found } else { #private::None }
            }
        }
    }
}
