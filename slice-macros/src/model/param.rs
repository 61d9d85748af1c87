//! The parameters of a method, and how an action stores them.

use super::Errors;
use super::context::Context;
use super::method::Method;
use super::names::{self, Taken};
use super::types::{first_borrow, first_impl_trait, peel};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Ident, Pat, Type, spanned::Spanned};

#[derive(Clone)]
pub struct Param {
    /// The name in the pattern, or `arg0` and so on by position.
    pub name: Ident,
    /// As written, with `Self` resolved.
    pub ty: Type,
    pub storage: Storage,
    /// The type in the action.
    pub stored: TokenStream,
    pub key: String,
}

#[derive(Clone)]
pub enum Storage {
    AsWritten,
    /// A borrow of this type, stored in its `ToOwned` form.
    Owned(TokenStream),
}

impl Param {
    fn store_owned(&mut self, borrowed: &Type, context: &Context) {
        let runtime = context.runtime;
        let is_str = matches!(peel(borrowed), Type::Path(path) if path.path.is_ident("str"));
        let named = if is_str || context.params.appear_in(borrowed) {
            quote!(#borrowed)
        } else {
            context.aliases.checked("is_storable", borrowed)
        };
        self.stored = match peel(borrowed) {
            _ if is_str => quote!(#runtime::__private::String),
            Type::Slice(syn::TypeSlice { elem, .. }) => quote!(#runtime::__private::Vec<#elem>),
            _ => quote!(<#named as #runtime::__private::ToOwned>::Owned),
        };
        self.storage = Storage::Owned(named);
    }
}

pub fn bound_name(pat: &Pat) -> Option<&Ident> {
    match pat {
        Pat::Ident(pat) => Some(&pat.ident),
        Pat::Reference(pat) => bound_name(&pat.pat),
        Pat::Paren(pat) => bound_name(&pat.pat),
        _ => None,
    }
}

/// The parameters of a method that generated code only calls.
pub fn passed(method: &Method) -> Vec<Param> {
    let mut taken = Vec::from_iter(
        method
            .inputs()
            .filter_map(|input| bound_name(&input.pat))
            .map(|name| name.unraw().to_string()),
    );
    let params = method.inputs().enumerate().map(|(position, input)| {
        let name = bound_name(&input.pat).map(names::reuse).unwrap_or_else(|| {
            let mut name = format!("arg{position}");
            while taken.contains(&name) {
                name.push('_');
            }
            taken.push(name.clone());
            Ident::new(&name, names::generated(input.pat.span()))
        });
        Param {
            name,
            ty: (*input.ty).clone(),
            storage: Storage::AsWritten,
            stored: input.ty.to_token_stream(),
            key: String::new(),
        }
    });
    params.collect()
}

/// The parameters of a reducer or thunk, which an action or a future has to own.
pub fn stored(method: &Method, context: &Context, errors: &mut Errors) -> Vec<Param> {
    let mut params = passed(method);
    let mut keys = Taken::new("payload key");
    for (param, options) in params.iter_mut().zip(&method.param_options) {
        param.key = options
            .rename
            .as_ref()
            .map_or_else(|| context.case.apply(&param.name), syn::LitStr::value);
        keys.claim(&param.key, &param.name, errors);
        let (ty, before) = (param.ty.clone(), errors.count());
        if let Some(borrowed) =
            borrowed(&ty, &method.sig.generics, errors).filter(|_| errors.count() == before)
        {
            param.store_owned(borrowed, context);
        }
    }
    params
}

/// Reports what cannot be stored, and returns what `ty` borrows, if it is stored as a copy.
fn borrowed<'a>(ty: &'a Type, generics: &syn::Generics, errors: &mut Errors) -> Option<&'a Type> {
    let borrowed = match peel(ty) {
        Type::Reference(reference) if reference.mutability.is_some() => {
            errors.at(ty, "an action cannot hold a `&mut` argument; take the value and keep the result in the state, or mark a helper method `#[slice(skip)]`");
            return None;
        }
        Type::Reference(reference)
            if reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident != "static") =>
        {
            if let Type::TraitObject(_) = peel(&reference.elem) {
                errors.at(ty, "an action cannot own a copy of `&dyn Trait`; take `Box<dyn Trait>` or `Arc<dyn Trait>`");
                return None;
            }
            Some(&*reference.elem)
        }
        _ => None,
    };
    let owned = borrowed.unwrap_or(ty);
    if let Some(tokens) = first_impl_trait(owned) {
        errors.at(tokens, "an action cannot hold `impl Trait`; take a concrete type or `Box<dyn Trait>`, or convert in a `prepare` function");
    } else if let Some(tokens) = first_borrow(owned, generics) {
        errors.at(tokens, "an action cannot hold a borrow inside another type; use an owned type here, such as `String` for `&str`");
    }
    borrowed
}
