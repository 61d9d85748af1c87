//! Writes the action enum and its impl of `Action`.

use super::{Emitter, locals};
use crate::model::{ActionEnum, Tag, Variant};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Ident, Member};

impl Variant {
    /// Writes `Self::Add { amount: VALUE }`, as a pattern or an expression. Braces suit a variant
    /// of any shape, since a tuple variant can be written `Self::Add { 0: VALUE }`.
    pub(super) fn with<T: quote::ToTokens>(
        &self,
        values: impl IntoIterator<Item = T>,
    ) -> TokenStream {
        let (ident, members, values) =
            (&self.ident, self.fields.iter().map(|field| &field.member), values.into_iter());
        quote!(Self::#ident { #(#members: #values),* })
    }

    /// Returns a pattern that binds every field of the variant, and the variables that it binds.
    pub(super) fn bind(&self, prefix: &str) -> (TokenStream, Vec<Ident>) {
        let locals = locals(prefix, self.fields.len());
        (self.with(&locals), locals)
    }
}

/// Writes a `match` on `&self` with one arm per variant. An enum with no variants is dereferenced
/// first, since the compiler does not count a reference to it as empty.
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
    /// Writes the enum, its impl of `Action`, and its standard traits. `constructors` names the
    /// functions that the enum will get, which a variant must not hide.
    pub(super) fn action_enum(&self, action: &ActionEnum, constructors: &[&Ident]) -> TokenStream {
        let ActionEnum { ident, vis, doc, params, derives, attrs, .. } = action;
        let (lints, declared, bounds) = (&self.lints, params.declare_type(), params.bounds());
        let derive =
            (!derives.is_empty()).then(|| quote!(#[::core::prelude::v1::derive(#(#derives),*)]));
        let variants = action.variants.iter().map(|variant| declare(variant, constructors));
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
        let (slice, stages) = (&action.slice, self.stages(action));
        quote! {
            #header {
                const SLICE: &'static #private::str = #slice;

                #[inline]
                fn action_type(&self) -> #runtime::ActionType { #body }

                #stages
            }
        }
    }
}

fn declare(variant: &Variant, constructors: &[&Ident]) -> TokenStream {
    let Variant { ident, attrs, fields, .. } = variant;
    let declared = fields.iter().map(|field| {
        let (ty, attrs) = (&field.ty, &field.attrs);
        match &field.member {
            Member::Named(name) => quote!(#attrs #name: #ty),
            Member::Unnamed(_) => quote!(#ty),
        }
    });
    match fields.first().map(|field| &field.member) {
        // In a writing system without capitals, a method and its variant have the same name. A unit
        // variant would then hide the constructor, and one with braces does not.
        None if constructors.contains(&ident) => quote!(#attrs #ident {}),
        None => quote!(#attrs #ident),
        Some(Member::Named(_)) => quote!(#attrs #ident { #(#declared),* }),
        Some(Member::Unnamed(_)) => quote!(#attrs #ident(#(#declared),*)),
    }
}
