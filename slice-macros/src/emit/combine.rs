//! Writes the impl of `Slice` and the place accessors for a struct or an enum under `#[combine]`.

use super::{Emitter, inline_routing};
use crate::model::{Child, Combined};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    pub(super) fn combine(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Combined { self_ty, params, children, .. } = combined;
        let header = self.implement(params, quote!(), quote!(#runtime::Slice), self_ty);
        let (action, count) = (combined.action.ty(), children.len());
        let (indices, types) = (0..count, children.iter().map(|child| &child.ty));
        let (routing, reactions) = (self.routing(combined), self.child_reactions(combined));
        let if_clone = self.if_clone();
        let reads = self.child_reads(combined);
        let visits = match combined.is_enum {
            true => quote!(#(__visitor.variant::<#indices, #types>();)*),
            false => quote!(__visitor.combined(); #(__visitor.field::<#indices, #types>();)*),
        };
        let items = [
            self.structure(combined),
            self.lends(combined),
            self.routes(combined),
            self.fields(combined),
        ];
        quote! {
            #header {
                type Action = #action;
                const __SLOTS: #private::usize = <Self as #private::Combined>::OFFSETS[#count];

                fn __visit(__visitor: &mut impl #private::Visitor<Self>) {
                    #visits
                }

                #routing
                #reactions
                #reads
                #if_clone
            }
            #(#items)*
        }
    }

    /// Writes the items of `Slice` that say whether any child, or the struct's own block, has a
    /// `#[slice(read)]` parameter.
    fn child_reads(&self, combined: &Combined) -> TokenStream {
        let (private, ident, action) =
            (&self.private, &combined.action.ident, combined.action.ty());
        let slices = combined.children.iter().map(|child| &child.slice).chain(&combined.own);
        let others = (combined.action.variants.len() > 1).then(|| quote!(_ => &[]));
        let of_block = combined.own.as_ref().map(|own| {
            quote! {
                #[inline]
                fn __reads(__action: &#action) -> &'static [#private::TypeId] {
                    match __action { #ident::Own(__a) => #own::__reads(__a), #others }
                }
            }
        });
        quote!(const __READS: #private::bool = #private::any(&[#(#slices::__READS),*]); #of_block)
    }

    /// Implements `Lends`, through which a reducer in one field borrows the other fields. An enum
    /// gets no such impl, since only one of its variants exists at a time.
    fn lends(&self, combined: &Combined) -> TokenStream {
        let (private, Combined { self_ty, params, children, .. }) = (&self.private, combined);
        if combined.is_enum {
            return TokenStream::new();
        }
        let header = self.implement(params, quote!(), quote!(#private::Lends), self_ty);
        let has_serde = children.iter().map(|child| child.has_serde);
        let (fields, types) =
            (children.iter().map(|it| &it.field), children.iter().map(|it| &it.ty));
        quote! {
            #header {
                #[inline]
                fn with_parts(&mut self, __lend: &mut #private::Lend<'_>) {
                    __lend(&mut [#((#private::part::<#types>(&mut self.#fields), #has_serde)),*]);
                }
            }
        }
    }

    /// Implements `Combined`, and `HasField` or `HasVariant` for each child. The runtime's generic
    /// code reaches the children through these traits.
    fn structure(&self, combined: &Combined) -> TokenStream {
        let private = &self.private;
        let Combined { self_ty, params, children, .. } = combined;
        let header = self.implement(params, quote!(), quote!(#private::Combined), self_ty);
        let slices = children.iter().map(|child| &child.slice);
        let own = combined.own.iter();
        let json = cfg!(feature = "serde").then(|| {
            let warnings = combined.not_skipped.iter().map(|field| {
                let (lints, check) = (&self.lints, syn::Ident::new("no_serde", field.span()));
                quote!(#lints { use #private::{HasSerde as _, LacksSerde as _}; (&&#private::JsonOf(self)).#check(); })
            });
            quote! {
                #[inline]
                fn to_json(&self) -> #private::Option<#private::String> {
                    use #private::HasJson as _;
                    #(#warnings)*
                    (&&#private::JsonOf(self)).json()
                }
            }
        });
        let (ident, action) = (&combined.action.ident, combined.action.ty());
        let others = (combined.action.variants.len() > 1).then(|| quote!(_ => #private::None));
        let fields = children.iter().enumerate().map(|(index, child)| {
            let Child { field, ty, slice, variant, .. } = child;
            let name = self.has_child(combined, index, child);
            let header = self.implement(params, quote!(), name, self_ty);
            let actions = match variant {
                Some(variant) => quote! {
                    #[inline] fn wrap(__a: #slice::Action) -> #action { #ident::#variant(__a) }
                    #[inline] fn find(__action: &#action) -> #private::Option<&#slice::Action> {
                        match __action { #ident::#variant(__a) => #private::Some(__a), #others }
                    }
                },
                None => quote!(const IS_PRIVATE: #private::bool = true;),
            };
            let has_serde = (!child.has_serde).then(|| quote!(const HAS_SERDE: #private::bool = false;));
            if combined.is_enum {
                let get = self.if_there(child, false, quote!(#private::Some(__s)), quote!(#private::None));
                return quote!(#header { #actions #has_serde #[inline] fn get(&self) -> #private::Option<&#ty> { #get } });
            }
            quote! {
                #header {
                    #actions #has_serde
                    #[inline] fn get(&self) -> &#ty { &self.#field }
                    #[inline] fn get_mut(&mut self) -> &mut #ty { &mut self.#field }
                    #[inline] fn copier() -> #private::Copier<#ty> {
                        use #private::HasCopier as _;
                        (&&&#private::CopierOf::<#ty>::NEW).copier()
                    }
                }
            }
        });
        quote! {
            #header {
                const OFFSETS: &'static [#private::usize] = &#private::offsets([#(#slices::__SLOTS,)* 0]);
                #(#[inline] fn match_block(__matcher: &mut #private::Matcher<'_>) { #own::__match(__matcher) })*
                #json
            }
            #(#fields)*
        }
    }

    /// Names the trait through which the runtime reaches the child at `index`.
    pub(super) fn has_child(
        &self,
        combined: &Combined,
        index: usize,
        child: &Child,
    ) -> TokenStream {
        let (private, ty) = (&self.private, &child.ty);
        let name = if combined.is_enum { quote!(HasVariant) } else { quote!(HasField) };
        quote!(#private::#name<#index, #ty>)
    }

    /// Writes the number of the child's first slot, counted from the first slot of its parent.
    pub(super) fn offset(&self, index: usize) -> TokenStream {
        let private = &self.private;
        quote!(<Self as #private::Combined>::OFFSETS[#index])
    }

    /// Writes `__apply` and `__descend`, which follow an action down to the slice that owns it.
    fn routing(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let (ident, action, inline) =
            (&combined.action.ident, combined.action.ty(), inline_routing());
        let (mut apply, mut descend) = (Vec::new(), Vec::new());
        for (index, child) in combined.children.iter().enumerate() {
            let Child { field, ty, slice, variant: Some(variant), .. } = child else { continue };
            let (offset, prefixed) = (self.offset(index), self.prefixed(child));
            let enter = if child.has_serde { quote!(child) } else { quote!(no_serde_child) };
            let applied = if combined.is_enum {
                let absent = self.absent(combined, child, quote!(__a), quote!(__cx.is_alone));
                self.if_there(
                    child,
                    true,
                    quote!(#slice::__apply(__s, __a, __cx.at(#offset))),
                    absent,
                )
            } else {
                quote! {
                    if #slice::__READS { #private::apply_to_field::<Self, #index, #ty>(self, __a, __cx.at(#offset)) }
                    else { #slice::__apply(&mut self.#field, __a, __cx.at(#offset)) }
                }
            };
            apply.push(quote!(#ident::#variant(__a) => #applied #prefixed));
            descend.push(quote!(#ident::#variant(ref __a) => __descent.#enter::<#ty, _>(__a, #private::Some(#offset), #ident::#variant)));
        }
        if let Some(own) = &combined.own {
            apply.push(quote!(#ident::Own(__a) => #own::__apply(self, __a, __cx)));
            descend.push(quote!(#ident::Own(ref __a) => __descent.block(__a, #ident::Own)));
        }
        quote! {
            #inline
            fn __apply(&mut self, __action: #action, mut __cx: #private::Context<'_>) -> #private::Result<(), #runtime::Rejection> {
                match __action { #(#apply,)* }
            }

            #inline
            fn __descend<__D: #private::Descent<#action>>(__action: &#action, __descent: __D) -> __D::Output {
                match *__action { #(#descend,)* }
            }
        }
    }

    /// Writes the `map_err` that adds a child's `prefix` to the action type in a rejection. Returns
    /// `None` for a child without a prefix.
    pub(super) fn prefixed(&self, child: &Child) -> Option<TokenStream> {
        let (private, prefix) = (&self.private, child.prefix.as_ref()?);
        Some(quote!(.map_err(|__e| #private::prefix_rejection(__e, #prefix))))
    }

    /// Writes `__match` and `__react`, which offer an action to every slice's reactions. Children
    /// go in the order of their fields, and before their parent.
    fn child_reactions(&self, combined: &Combined) -> TokenStream {
        let private = &self.private;
        let (ident, action, inline) =
            (&combined.action.ident, combined.action.ty(), inline_routing());
        let slices = combined.children.iter().map(|child| &child.slice).chain(&combined.own);
        let matches = combined.children.iter().map(|Child { slice, has_serde, .. }| {
            let condition = (!has_serde).then(|| quote!(if __matcher.enters_no_serde()));
            quote!(#condition { #slice::__match(__matcher); })
        });
        let block = combined.own.iter();
        let part = |variant: &dyn quote::ToTokens| quote!(match __own { #private::Some(#ident::#variant(__a)) => #private::Some(__a), _ => #private::None });
        let children = combined.children.iter().enumerate().map(|(index, child)| {
            let Child { field, ty, slice, variant, .. } = child;
            let own = variant.as_ref().map_or(quote!(#private::None), |variant| part(variant));
            let offset = self.offset(index);
            let ran = if combined.is_enum {
                self.if_there(child, true, quote!(#slice::__react(__s, __part, __cx)), quote!(false))
            } else {
                quote! {
                    if #slice::__READS { #private::react_in_field::<#ty>(self, #index, __part, __cx) }
                    else { #slice::__react(&mut self.#field, __part, __cx) }
                }
            };
            quote!(if #slice::__REACTS { let (__part, __cx) = (#own, __cx.at(#offset)); __ran |= #ran; })
        });
        let own = combined.own.as_ref().map(|block| {
            let of_block = part(&quote!(Own));
            quote!(if #block::__REACTS { __ran |= #private::react_in_block(self, __own, #block::__react, #of_block, __cx); })
        });
        quote! {
            const __REACTS: #private::bool = #private::any(&[#(#slices::__REACTS),*]);

            #inline
            fn __match(__matcher: &mut #private::Matcher<'_>) { #(#matches)* #(#block::__match(__matcher);)* }

            fn __react(&mut self, __own: #private::Option<&#action>, mut __cx: #private::Context<'_>) -> #private::bool {
                let mut __ran = false;
                #(#children)* #own
                __ran
            }
        }
    }

    /// Writes `AppFields`, which has a function for each child that returns its place.
    fn fields(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, lints } = self;
        let Combined { self_ty, params, fields_ident: ident, .. } = combined;
        let (vis, with_defaults) = (&combined.action.vis, params.declare_type());
        let (declared, arguments, bounds) =
            (params.declare(), params.arguments(), params.static_bounds());
        let owner = &combined.owner;
        let doc = match combined.is_enum {
            true => format!("The places of the slices in the variants of `{owner}`."),
            false => format!(
                "The fields of `{owner}`, for addressing one instance of a slice that is mounted twice."
            ),
        };
        let functions = combined.children.iter().enumerate().map(|(index, child)| {
            let Child { field, accessor, ty, .. } = child;
            let doc =
                format!("The {} `{field}`.", if combined.is_enum { "variant" } else { "field" });
            let (kind, make, privacy) = match (combined.is_enum, child.variant.is_none()) {
                (true, is_private) => (quote!(Variant), quote!(variant), quote!(#is_private)),
                (false, false) => (quote!(Field), quote!(field), quote!()),
                (false, true) => (quote!(PrivateField), quote!(private_field), quote!()),
            };
            quote! {
                #[doc = #doc] #[inline]
                #vis fn #accessor() -> #runtime::#kind<#self_ty, #ty, #privacy> {
                    #private::#make::<#self_ty, #index, #ty, #privacy>()
                }
            }
        });
        quote! {
            #[doc = #doc] #lints
            #vis struct #ident<#with_defaults>(#private::PhantomData<fn(&#self_ty)>) where #bounds;

            #lints
            impl<#declared> #ident<#arguments> where #bounds { #(#functions)* }
        }
    }
}
