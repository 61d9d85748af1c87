//! Writes `Contains` and `Accepts`, by which the compiler finds a slice inside a combined type.
//!
//! A struct contains and accepts whatever one of its fields does. An enum only accepts actions,
//! since none of its slices is always there.

use super::Emitter;
use crate::model::{Child, Combined};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    pub(super) fn routes(&self, combined: &Combined) -> TokenStream {
        let children = combined.children.iter().enumerate();
        let children = children.map(|(index, child)| self.route(combined, index, child));
        let own = combined.own.as_ref().map(|own| self.own_route(combined, own));
        let withheld = self.withheld_variants(combined);
        quote!(#(#children)* #own #withheld)
    }

    /// Writes a function in place of the variant that each private field would have had. No type
    /// meets its bound, so a user who writes the variant gets an error that says the field is
    /// private.
    fn withheld_variants(&self, combined: &Combined) -> Option<TokenStream> {
        let Self { private, lints, .. } = self;
        let Combined { action, withheld, .. } = combined;
        let (vis, ty, declared, bounds) =
            (&action.vis, action.ty(), action.params.declare(), action.params.bounds());
        (!withheld.is_empty()).then(|| {
            quote! {
                #lints
                impl<#declared> #ty where #bounds {#(
                    #[doc(hidden)]
                    #vis fn #withheld<__A: #private::OutsidePrivateField>(__a: __A) -> Self { __a.never() }
                )*}
            }
        })
    }

    /// Writes the impls that lead to one child. `In<index, _>` in the path keeps the impls of
    /// different children from overlapping.
    fn route(&self, combined: &Combined, index: usize, child: &Child) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Combined { self_ty, params, .. } = combined;
        let Child { field, ty, .. } = child;
        let [(contains_header, contains), (accepts_header, accepts)] =
            [quote!(Contains), quote!(Accepts)].map(|name| {
                let route = quote!(#runtime::#name<__T, #private::In<#index, __Path>>);
                let header = self.implement(params, quote!(__T, __Path,), route, self_ty);
                let inner = quote!(#runtime::#name<__T, __Path>);
                (quote!(#header #ty: #inner), quote!(<#ty as #inner>))
            });
        let has_child = self.has_child(combined, index, child);
        let has_field = quote!(<Self as #has_child>);
        let applied = if combined.is_enum {
            let absent =
                self.absent(combined, child, quote!(#accepts::wrap_action(__a)), quote!(true));
            self.if_there(child, true, quote!(#accepts::__apply_alone(__s, __a)), absent)
        } else {
            quote!(#accepts::__apply_alone(&mut self.#field, __a))
        };
        let (action, offset, prefixed) =
            (combined.action.ty(), self.offset(index), self.prefixed(child));
        let routed = quote! {
            #accepts_header {
                #[inline]
                fn wrap_action(__a: __T) -> #action { #has_field::wrap(#accepts::wrap_action(__a)) }

                #[inline]
                fn find_action(__action: &#action) -> #private::Option<&__T> {
                    #has_field::find(__action).and_then(#accepts::find_action)
                }

                #[inline]
                fn __lone_slot<__Root: #runtime::Slice>(__a: &__T) -> #private::Option<#private::usize> {
                    #private::lone_slot_in::<__Root, Self>(#index, #accepts::__lone_slot::<__Root>(__a))
                }

                #[inline]
                fn __apply_alone(&mut self, __a: __T) -> #private::Result<(), #runtime::Rejection> {
                    #applied #prefixed
                }
            }
        };
        // A private child gets this impl, whose bound no type meets. Dispatching its action from
        // outside then gives an error that says why, instead of one about a missing impl.
        let refused = quote! {
            #accepts_header, __T: #private::OutsidePrivateField {
                fn wrap_action(__a: __T) -> #action { #private::OutsidePrivateField::never(&__a) }
                fn find_action(_: &#action) -> #private::Option<&__T> { #private::None }
            }
        };
        let accepts = if child.variant.is_some() { routed } else { refused };
        if combined.is_enum {
            return accepts;
        }
        quote! {
            #contains_header {
                const __OFFSET: #private::usize = #offset + #contains::__OFFSET;

                #[inline]
                fn slice(&self) -> &__T { #contains::slice(&self.#field) }
            }

            #accepts
        }
    }

    /// Implements `Accepts` for the actions of the struct's own impl block.
    fn own_route(&self, combined: &Combined, own: &TokenStream) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Combined { self_ty, params, .. } = combined;
        let (ident, action) = (&combined.action.ident, combined.action.ty());
        let accepts = quote!(#runtime::Accepts<#own::Action, #private::AtOwn>);
        let [accepts, expects] = [accepts, quote!(#private::ExpectsReducers)]
            .map(|name| self.implement(params, quote!(), name, self_ty));
        quote! {
            #accepts {
                #[inline]
                fn wrap_action(__a: #own::Action) -> #action { #ident::Own(__a) }

                #[inline]
                fn find_action(__action: &#action) -> #private::Option<&#own::Action> {
                    if let #ident::Own(__a) = __action { #private::Some(__a) } else { #private::None }
                }
            }

            #expects {}
        }
    }
}
