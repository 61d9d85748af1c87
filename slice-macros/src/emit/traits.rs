//! Writes `Clone`, `Debug`, `PartialEq` and the other standard traits of an action enum.
//!
//! A `derive` would fail on a payload that lacks the trait. These impls instead apply only when all
//! the payloads have it, through the helper traits in the runtime's `derives.rs`.

use super::action::match_self;
use super::{Emitter, bounded};
use crate::model::ActionEnum;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::{Member, ext::IdentExt};

impl Emitter<'_> {
    /// Implements the standard trait called `name`, with one bound for each distinct payload type.
    pub(super) fn automatic(&self, action: &ActionEnum, name: &str) -> TokenStream {
        let Self { private, lints, .. } = self;
        let method = match name {
            "Clone" => Some(self.clone_method(action)),
            "Debug" => Some(self.fmt_method(action)),
            "PartialEq" => Some(self.eq_method(action)),
            "PartialOrd" | "Ord" => Some(self.cmp_method(action, name == "Ord")),
            "Hash" => Some(self.hash_method(action)),
            _ => None,
        };
        let (standard, helper) = (format_ident!("{name}"), format_ident!("{name}Payload"));
        let mut seen = std::collections::HashSet::new();
        let fields = action.variants.iter().flat_map(|variant| &variant.fields);
        let payloads = fields.map(|field| &field.ty).filter(|ty| seen.insert(ty.to_string()));
        let payloads = payloads.map(bounded);
        let (method, indices) = (method.iter(), (0..).map(Literal::usize_unsuffixed));
        // The impl has the enum's own bounds and adds no `'static`. A derived `Eq` or `Copy` needs
        // its supertrait under exactly those bounds.
        let (declared, bounds, ty) = (action.params.declare(), action.params.bounds(), action.ty());
        // Clippy objects to a hand-written `PartialEq` beside a derived `Hash`, and to a derived
        // `PartialEq` without `Eq`. So that impl counts as derived only if the user asked for more
        // traits.
        let is_marked =
            name != "PartialEq" || !action.derives.is_empty() || action.automatic.len() > 3;
        let marker = is_marked.then(|| quote!(#[automatically_derived]));
        quote! {
            #marker #lints
            impl<#declared> #private::#standard for #ty where #bounds #(#payloads: for<'__a> #private::#helper<'__a, #indices>,)* {
                #(#[inline] #method)*
            }
        }
    }

    fn clone_method(&self, action: &ActionEnum) -> TokenStream {
        let private = &self.private;
        let body = match_self(action, |variant| {
            let (pattern, values) = variant.bind("a");
            let copy =
                variant.with(values.iter().map(|value| quote!(#private::Clone::clone(#value))));
            quote!(#pattern => #copy)
        });
        quote!(fn clone(&self) -> Self { #body })
    }

    fn fmt_method(&self, action: &ActionEnum) -> TokenStream {
        let private = &self.private;
        let body = match_self(action, |variant| {
            let (pattern, values) = variant.bind("a");
            let keys = variant.fields.iter().filter_map(|field| match &field.member {
                Member::Named(name) => Some(name.unraw().to_string()),
                Member::Unnamed(_) => None,
            });
            let names = keys.fold(variant.ident.to_string(), |names, key| format!("{names} {key}"));
            quote!(#pattern => #private::debug_variant(__f, #names, &[#(#values),*]))
        });
        quote!(fn fmt(&self, __f: &mut #private::fmt::Formatter<'_>) -> #private::fmt::Result { #body })
    }

    fn eq_method(&self, action: &ActionEnum) -> TokenStream {
        let private = &self.private;
        let arms =
            action.variants.iter().filter(|variant| !variant.fields.is_empty()).map(|variant| {
                let ((left, a), (right, b)) = (variant.bind("a"), variant.bind("b"));
                quote!((#left, #right) => #(#private::same(#a, #b))&&*)
            });
        quote! {
            fn eq(&self, __other: &Self) -> #private::bool {
                match (self, __other) { #(#arms,)* _ => #private::same_variant(self, __other) }
            }
        }
    }

    fn cmp_method(&self, action: &ActionEnum, is_total: bool) -> TokenStream {
        let private = &self.private;
        let (compare, name, output) = match is_total {
            true => (quote!(#private::Ord::cmp), quote!(cmp), quote!(#private::Ordering)),
            false => (
                quote!(#private::PartialOrd::partial_cmp),
                quote!(partial_cmp),
                quote!(#private::Option<#private::Ordering>),
            ),
        };
        let arms = action.variants.iter().map(|variant| {
            let ((left, a), (right, b)) = (variant.bind("a"), variant.bind("b"));
            let (a, b) = (super::nested(a.iter()), super::nested(b.iter()));
            quote!((#left, #right) => #compare(&#a, &#b))
        });
        let positions = action.variants.iter().enumerate().map(|(index, variant)| {
            let ident = &variant.ident;
            quote!(Self::#ident { .. } => #index)
        });
        let rest = (action.variants.len() > 1).then(|| {
            quote! {
                _ => {
                    let __position = |__action: &Self| match __action { #(#positions,)* };
                    #compare(&__position(self), &__position(__other))
                }
            }
        });
        quote!(fn #name(&self, __other: &Self) -> #output { match (self, __other) { #(#arms,)* #rest } })
    }

    fn hash_method(&self, action: &ActionEnum) -> TokenStream {
        let private = &self.private;
        let body = match_self(action, |variant| {
            let (pattern, values) = variant.bind("a");
            let values = super::nested(values.iter());
            quote!(#pattern => #private::Hash::hash(&(#private::discriminant(self), #values), __hasher))
        });
        quote!(fn hash<__H: #private::Hasher>(&self, __hasher: &mut __H) { #body })
    }
}
