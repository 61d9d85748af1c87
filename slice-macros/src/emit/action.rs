//! The action enum, `Action`, and the traits that it has when its payloads do.

use super::{Emitter, locals};
use crate::model::{ActionEnum, Tag, Variant};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Member, ext::IdentExt};

impl Variant {
    /// `Self::Add { amount: VALUE }`, as a pattern or an expression, for any shape of variant.
    pub(super) fn with<T: quote::ToTokens>(
        &self,
        values: impl IntoIterator<Item = T>,
    ) -> TokenStream {
        let (ident, members, values) =
            (&self.ident, self.fields.iter().map(|field| &field.member), values.into_iter());
        quote!(Self::#ident { #(#members: #values),* })
    }

    /// A pattern that binds every field, and the variables.
    pub(super) fn bind(&self, prefix: &str) -> (TokenStream, Vec<Ident>) {
        let locals = locals(prefix, self.fields.len());
        (self.with(&locals), locals)
    }
}

/// A `match` on `&self`. An empty enum has to be dereferenced for that.
pub(super) fn match_self(
    action: &ActionEnum,
    arm: impl Fn(&Variant) -> TokenStream,
) -> TokenStream {
    let arms = action.variants.iter().map(arm);
    if action.variants.is_empty() {
        quote!(match *self {})
    } else {
        quote!(match self { #(#arms,)* })
    }
}

impl Emitter<'_> {
    pub(super) fn action_enum(&self, action: &ActionEnum) -> TokenStream {
        let ActionEnum { ident, vis, doc, params, derives, attrs, .. } = action;
        let (lints, declared, bounds) = (&self.lints, params.declare(), params.bounds());
        let derive =
            (!derives.is_empty()).then(|| quote!(#[::core::prelude::v1::derive(#(#derives),*)]));
        let variants = action.variants.iter().map(declare);
        let action_impl = self.action_impl(action);
        let automatic = action.automatic.iter().map(|name| self.automatic(action, name));
        quote! {
            #[doc = #doc] #lints #derive #attrs
            #vis enum #ident<#declared> where #bounds { #(#variants,)* }
            #action_impl
            #(#automatic)*
        }
    }

    fn action_impl(&self, action: &ActionEnum) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let header =
            self.implement(&action.params, quote!(), quote!(#runtime::Action), action.ty());
        let mut body = match_self(action, |variant| {
            let ident = &variant.ident;
            match &variant.tag {
                Tag::Case(wire) => {
                    let text = &wire.names[0];
                    quote!(Self::#ident { .. } => #text)
                }
                Tag::Child { prefix, .. } => {
                    let prefixed = prefix.as_ref().map(|prefix| quote!(.prefixed(#prefix)));
                    quote!(Self::#ident(__action) => #runtime::Action::action_type(__action) #prefixed)
                }
            }
        });
        if action.variants.iter().any(|variant| matches!(variant.tag, Tag::Case(_))) {
            body = quote!(#private::Into::into(#body));
        }
        let slice = &action.slice;
        quote! {
            #header {
                const SLICE: &'static #private::str = #slice;

                #[inline]
                fn action_type(&self) -> #runtime::ActionType { #body }
            }
        }
    }

    fn automatic(&self, action: &ActionEnum, name: &str) -> TokenStream {
        let private = &self.private;
        let (standard, helper, method) = match name {
            "Clone" => (quote!(Clone), "ClonePayload", self.clone_method(action)),
            "Debug" => (quote!(fmt::Debug), "DebugPayload", self.fmt_method(action)),
            _ => (quote!(PartialEq), "EqPayload", self.eq_method(action)),
        };
        let helper = format_ident!("{helper}");
        let mut seen = std::collections::HashSet::new();
        let payloads = action
            .variants
            .iter()
            .flat_map(|variant| &variant.fields)
            .map(|field| &field.ty)
            .filter(|ty| seen.insert(ty.to_string()));
        let indices = (0..).map(proc_macro2::Literal::usize_unsuffixed);
        // With the enum's own bounds, and not `'static`: a derived `Eq` or `Copy` relies on these.
        let (lints, declared, bounds, ty) =
            (&self.lints, action.params.declare(), action.params.bounds(), action.ty());
        let header = quote!(#lints impl<#declared> #private::#standard for #ty where #bounds);
        // Clippy wants a derived `PartialEq` beside a derived `Hash`, and `Eq` beside one otherwise.
        let is_marked = name != "PartialEq" || !action.derives.is_empty();
        let marker = is_marked.then(|| quote!(#[automatically_derived]));
        quote!(#marker #header #(#payloads: for<'__a> #private::#helper<'__a, #indices>,)* { #[inline] #method })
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
}

fn declare(variant: &Variant) -> TokenStream {
    let Variant { ident, attrs, fields, .. } = variant;
    let declared = fields.iter().map(|field| {
        let (ty, attrs) = (&field.ty, &field.attrs);
        match &field.member {
            Member::Named(name) => quote!(#attrs #name: #ty),
            Member::Unnamed(_) => quote!(#ty),
        }
    });
    match fields.first().map(|field| &field.member) {
        None => quote!(#attrs #ident),
        Some(Member::Named(_)) => quote!(#attrs #ident { #(#declared),* }),
        Some(Member::Unnamed(_)) => quote!(#attrs #ident(#(#declared),*)),
    }
}
