//! `Slice` and the field accessors of a combined struct.

use super::{Emitter, inline_routing};
use crate::model::Combined;
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    pub(super) fn combine(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Combined { self_ty, params, children, .. } = combined;
        let header = self.implement(params, quote!(), quote!(#runtime::Slice), self_ty);
        let (action, count) = (combined.action.ty(), children.len());
        let slices = children.iter().map(|child| &child.slice);
        let (fields_ident, arguments) = (&combined.fields_ident, params.arguments());
        let accessors = children.iter().map(|child| &child.accessor);
        let (routing, reactions) = (self.routing(combined), self.child_reactions(combined));
        let parts = children.iter().map(|child| {
            let (field, accessor, ty) = (&child.field, &child.accessor, &child.ty);
            quote!(__visitor.field(<#fields_ident<#arguments>>::#accessor(), |__outer| &mut __outer.#field, (&&&#private::CopierOf::<#ty>::NEW).copier());)
        });
        let own = combined.own.iter();
        let (routes, fields) = (self.routes(combined), self.fields(combined));
        let json = cfg!(feature = "serde").then(|| {
            quote! {
                #[inline]
                fn __combined(&self) -> #private::Option<#private::Combined<'_>> {
                    use #private::HasJson as _;
                    #private::Some((&&#private::JsonOf(self)).combined())
                }
            }
        });
        quote! {
            #header {
                type Action = #action;
                const __OFFSETS: &'static [#private::usize] = &#private::offsets([#(#slices::__SLOTS,)* 0]);
                const __SLOTS: #private::usize = <Self as #runtime::Slice>::__OFFSETS[#count];
                fn __fields(__visitor: &mut impl #private::FieldVisitor<Self>) {
                    #(__visitor.visit(<#fields_ident<#arguments>>::#accessors());)*
                }
                fn __parts(__visitor: &mut impl #private::PartVisitor<Self>) {
                    use #private::HasCopier as _;
                    #(#parts)*
                    #(__visitor.block(#own::__match);)*
                }
                #json
                #routing
                #reactions
            }
            #routes
            #fields
        }
    }

    pub(super) fn offset(&self, index: usize) -> TokenStream {
        let runtime = self.runtime;
        quote!(<Self as #runtime::Slice>::__OFFSETS[#index])
    }

    /// The methods that follow an action down to its slice.
    fn routing(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let (ident, action, inline) =
            (&combined.action.ident, combined.action.ty(), inline_routing());
        let (mut apply, mut slot, mut copy, mut layers) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let wrap_copy = |variant: &TokenStream, copy: TokenStream| quote!(#variant(ref __a) => match #copy { #private::Some(__a) => #private::Some(#variant(__a)), #private::None => #private::None });
        for (index, child) in combined.children.iter().enumerate() {
            let (field, slice, variant, offset) =
                (&child.field, &child.slice, &child.variant, self.offset(index));
            let variant = quote!(#ident::#variant);
            let prefixed = child
                .prefix
                .as_ref()
                .map(|prefix| quote!(.map_err(|__e| #private::prefix_rejection(__e, #prefix))));
            apply.push(quote!(#variant(__a) => #slice::__apply(&mut self.#field, __a, __touch.at(#offset)) #prefixed));
            slot.push(quote!(#variant(ref __a) => #private::slot(#slice::__only_slot::<__Root>(__a), #offset)));
            copy.push(wrap_copy(&variant, quote!(#slice::__copy::<__Root>(__a))));
            layers.push(quote!(#variant(ref __a) => #slice::__layers(__a, __outer, __visit)));
        }
        if let Some(own) = &combined.own {
            apply.push(quote!(#ident::Own(__a) => #own::__apply(self, __a, __touch)));
            slot.push(quote!(#ident::Own(_) => #private::None));
            copy.push(wrap_copy(
                &quote!(#ident::Own),
                quote!(#private::copy_layer::<__Root, _>(__a)),
            ));
            layers.push(
                quote!(#ident::Own(ref __a) => __visit(&#private::Layers::new(__a, __outer))),
            );
        }
        quote! {
            #inline
            fn __apply(&mut self, __action: #action, mut __touch: #private::Touch<'_>) -> #private::Result<(), #runtime::Rejection> {
                match __action { #(#apply,)* }
            }

            #inline
            fn __only_slot<__Root: #runtime::Slice>(__action: &#action) -> #private::Option<#private::usize> {
                if <__Root as #runtime::Slice>::__cloner(__action).is_some() {
                    return #private::None;
                }
                match *__action { #(#slot,)* }
            }

            #inline
            fn __copy<__Root: #runtime::Slice>(__action: &#action) -> #private::Option<#action> {
                match #private::copy_layer::<__Root, _>(__action) {
                    #private::None => match *__action { #(#copy,)* },
                    __copy => __copy,
                }
            }

            fn __layers(__action: &#action, __outer: #private::Option<&#private::Layers<'_>>, __visit: &mut #private::Visit<'_>) {
                let __layers = #private::Layers::new(__action, __outer);
                let __outer = #private::Some(&__layers);
                match *__action { #(#layers,)* }
            }
        }
    }

    /// The methods that visit every slice: in field order, and children before their parent.
    fn child_reactions(&self, combined: &Combined) -> TokenStream {
        let private = &self.private;
        let (ident, action, inline) =
            (&combined.action.ident, combined.action.ty(), inline_routing());
        let slices =
            Vec::from_iter(combined.children.iter().map(|child| &child.slice).chain(&combined.own));
        let react = |slice: &TokenStream,
                     state: TokenStream,
                     variant: &dyn quote::ToTokens,
                     touch: TokenStream| {
            let own = quote!(match __own { #private::Some(#ident::#variant(__a)) => #private::Some(__a), _ => #private::None });
            quote!(if #slice::__REACTS { __ran |= #slice::__react(#state, __layers, #own, #touch); })
        };
        let children = combined.children.iter().enumerate().map(|(index, child)| {
            let (field, offset) = (&child.field, self.offset(index));
            react(
                &child.slice,
                quote!(&mut self.#field),
                &child.variant,
                quote!(__touch.at(#offset)),
            )
        });
        let own = combined.own.as_ref().map(|own| {
            let react = react(own, quote!(self), &quote!(Own), quote!(__touch));
            quote!(__layers.for_block(__own, |__layers| { #react });)
        });
        quote! {
            const __REACTS: #private::bool = #private::any(&[#(#slices::__REACTS),*]);

            #inline
            fn __match(__matcher: &mut #private::Matcher<'_>) { #(#slices::__match(__matcher);)* }

            fn __react(&mut self, __layers: &#private::Layers<'_>, __own: #private::Option<&#action>, mut __touch: #private::Touch<'_>) -> #private::bool {
                let mut __ran = false;
                #(#children)* #own
                __ran
            }
        }
    }

    fn fields(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, lints } = self;
        let Combined { self_ty, params, fields_ident: ident, .. } = combined;
        let (vis, action) = (&combined.action.vis, &combined.action.ident);
        let (declared, arguments, bounds) =
            (params.declare(), params.arguments(), params.static_bounds());
        let doc = format!(
            "The fields of `{}`, for addressing one instance of a slice that is mounted twice.",
            combined.owner
        );
        let functions = combined.children.iter().enumerate().map(|(index, child)| {
            let (field, accessor, variant, ty) = (&child.field, &child.accessor, &child.variant, &child.ty);
            let others = (combined.action.variants.len() > 1).then(|| quote!(_ => #private::None));
            let doc = format!("The field `{field}`.");
            quote! {
                #[doc = #doc] #[inline]
                #vis fn #accessor() -> #runtime::Field<#self_ty, #ty> {
                    #private::field::<#self_ty, #ty>(#index, |__outer| &__outer.#field, #action::#variant, |__action| match __action { #action::#variant(__a) => #private::Some(__a), #others })
                }
            }
        });
        quote! {
            #[doc = #doc] #lints
            #vis struct #ident<#declared>(#private::PhantomData<fn(&#self_ty)>) where #bounds;

            #lints
            impl<#declared> #ident<#arguments> where #bounds { #(#functions)* }
        }
    }
}
