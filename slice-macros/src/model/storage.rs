//! Decides how an action owns an argument that its method borrows, such as a `String` for a `&str`.

use super::Errors;
use super::context::Context;
use super::types::{first_borrow, last_segment, peel, type_arguments};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{GenericArgument, Generics, PathArguments, Type};

/// The shape of a parameter's type, as far as it matters for making an owned copy.
#[derive(Clone)]
pub enum Storage {
    /// The type borrows nothing, and is stored as it is.
    AsWritten,
    /// A borrow of this type, stored in its `ToOwned` form.
    Owned(TokenStream),
    /// A `Cow` of this type, stored in its `ToOwned` form.
    Cow(TokenStream),
    // The rest have a borrow somewhere inside.
    Option(Box<Storage>),
    Vec(Box<Storage>),
    Array(Box<Storage>),
    /// `&[X]`.
    Slice(Box<Storage>),
    /// `&X`.
    Reference(Box<Storage>),
    Tuple(Vec<Storage>),
}

/// Returns how `ty` is stored, and the type of the stored value. If an action cannot own it, this
/// reports that and returns `None`.
pub fn of(
    ty: &Type,
    method: &Generics,
    context: &Context,
    errors: &mut Errors,
) -> Option<(Storage, TokenStream)> {
    Planner { method, context, errors }.plan(ty)
}

struct Planner<'a> {
    method: &'a Generics,
    context: &'a Context<'a>,
    errors: &'a mut Errors,
}

impl Planner<'_> {
    fn plan(&mut self, ty: &Type) -> Option<(Storage, TokenStream)> {
        let runtime = self.context.runtime;
        if matches!(peel(ty), Type::Reference(reference) if reference.mutability.is_some()) {
            return self.refuse(ty, "an action cannot hold a `&mut` argument; take the value and keep the result in the state, or mark a helper method `#[slice(skip)]`");
        }
        let Some(borrow) = self.borrow_in(ty) else {
            return Some((
                Storage::AsWritten,
                self.context.aliases.for_parts(ty, self.context.params),
            ));
        };
        let container = last_segment(ty).map(|last| (last.ident.to_string(), type_arguments(last)));
        match (peel(ty), container.as_ref().map(|(name, arguments)| (name.as_str(), &arguments[..]))) {
            (Type::Reference(reference), _) => match peel(&reference.elem) {
                Type::TraitObject(_) => self.refuse(ty, "an action cannot own a copy of `&dyn Trait`; take `Box<dyn Trait>` or `Arc<dyn Trait>`"),
                _ if self.borrow_in(&reference.elem).is_none() => Some(self.owned(&reference.elem, Storage::Owned)),
                Type::Slice(slice) => self.inside(&slice.elem, Storage::Slice, |item| quote!(#runtime::__private::Vec<#item>)),
                inner => self.inside(inner, Storage::Reference, |inner| inner),
            },
            (Type::Array(syn::TypeArray { elem, len, .. }), _) => self.inside(elem, Storage::Array, |item| quote!([#item; #len])),
            (Type::Tuple(tuple), _) => {
                let parts: Option<(_, Vec<_>)> = tuple.elems.iter().map(|part| self.plan(part)).collect();
                parts.map(|(parts, types)| (Storage::Tuple(parts), quote!((#(#types,)*))))
            }
            (_, Some(("Cow", [inner]))) if self.borrow_in(inner).is_none() => Some(self.owned(inner, Storage::Cow)),
            (_, Some(("Option", [inner]))) => self.inside(inner, Storage::Option, |inner| quote!(#runtime::__private::Option<#inner>)),
            (_, Some(("Vec", [item]))) => self.inside(item, Storage::Vec, |item| quote!(#runtime::__private::Vec<#item>)),
            _ => self.refuse(borrow, "an action can own a borrow inside `Option`, `Vec`, `Cow`, a slice, an array or a tuple, and not inside this type; use an owned type here, such as `String` for `&str`"),
        }
    }

    /// Plans a container of `inner`. `storage` and `stored` wrap the inner plan and the inner type.
    fn inside(
        &mut self,
        inner: &Type,
        storage: fn(Box<Storage>) -> Storage,
        stored: impl FnOnce(TokenStream) -> TokenStream,
    ) -> Option<(Storage, TokenStream)> {
        self.plan(inner).map(|(inner, ty)| (storage(Box::new(inner)), stored(ty)))
    }

    fn owned(
        &self,
        borrowed: &Type,
        storage: fn(TokenStream) -> Storage,
    ) -> (Storage, TokenStream) {
        let Context { runtime, params, aliases, .. } = self.context;
        let is_str = matches!(peel(borrowed), Type::Path(path) if path.path.is_ident("str"));
        let named = match is_str || params.appear_in(borrowed) {
            true => quote!(#borrowed),
            false => aliases.checked("is_storable", borrowed),
        };
        let stored = match peel(borrowed) {
            _ if is_str => quote!(#runtime::__private::String),
            Type::Slice(syn::TypeSlice { elem, .. }) => quote!(#runtime::__private::Vec<#elem>),
            _ => quote!(<#named as #runtime::__private::ToOwned>::Owned),
        };
        (storage(named), stored)
    }

    fn borrow_in(&self, ty: &Type) -> Option<TokenStream> {
        first_borrow(ty, self.method).or_else(|| first_bare_cow(ty))
    }

    fn refuse<T>(&mut self, tokens: impl ToTokens, message: &str) -> Option<T> {
        self.errors.at(tokens, message);
        None
    }
}

/// Finds a `Cow` that is written without its lifetime, as in `Cow<str>`. The user may have a type
/// of that name with no lifetime, so it counts only if its argument is one of the usual unsized
/// types, or its path goes through `borrow`.
fn first_bare_cow(ty: &Type) -> Option<TokenStream> {
    struct Finder(Option<TokenStream>);

    impl Visit<'_> for Finder {
        fn visit_path(&mut self, path: &syn::Path) {
            if let Some(last) = path.segments.last().filter(|last| last.ident == "Cow")
                && let PathArguments::AngleBracketed(list) = &last.arguments
                && let Some(GenericArgument::Type(inner)) = list.args.first()
                && (is_unsized(inner)
                    || path.segments.iter().any(|module| module.ident == "borrow"))
            {
                self.0.get_or_insert(path.to_token_stream());
            }
            visit::visit_path(self, path);
        }

        // A lifetime inside `fn(..)` or `Fn(..)` belongs to that signature, and borrows nothing
        // from the caller.
        fn visit_type_fn_ptr(&mut self, _: &syn::TypeFnPtr) {}
        fn visit_parenthesized_generic_arguments(
            &mut self,
            _: &syn::ParenthesizedGenericArguments,
        ) {
        }
    }

    fn is_unsized(ty: &Type) -> bool {
        let is_known =
            |name: &syn::Ident| ["str", "Path", "OsStr", "CStr"].iter().any(|known| name == known);
        matches!(peel(ty), Type::Slice(_))
            || last_segment(ty).is_some_and(|last| is_known(&last.ident))
    }

    let mut finder = Finder(None);
    finder.visit_type(ty);
    finder.0
}
