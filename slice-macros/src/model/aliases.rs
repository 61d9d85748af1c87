//! Names for the user's types that keep one mistake to one error. See `checked.rs` in the runtime.
//!
//! Each check is written once, in an alias, since the compiler counts every copy of an error.

use super::{Params, names, types::for_each_opaque};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::cell::RefCell;
use syn::{Ident, Path, Type};

pub struct Aliases {
    runtime: Path,
    /// Unique in the user's module, as the action's name is.
    stem: Ident,
    entries: RefCell<Vec<Alias>>,
}

pub struct Alias {
    pub name: Ident,
    /// What the docs show instead, if there is such a type.
    pub plain: Option<TokenStream>,
    /// The same type, or the compiler's silent error type if the check does not compile.
    pub checked: TokenStream,
    key: String,
}

impl Aliases {
    pub fn new(runtime: &Path, action: &Ident) -> Self {
        Self { runtime: runtime.clone(), stem: action.clone(), entries: RefCell::default() }
    }

    /// A name for `ty`, which has to pass the runtime's function `check`. A constant cannot see
    /// generic parameters, so `ty` must not have any.
    pub fn checked(&self, check: &str, ty: &dyn ToTokens) -> TokenStream {
        let (runtime, check) = (&self.runtime, Ident::new(check, Span::call_site()));
        self.add(quote!(#runtime::__private::#check::<#ty>()), Some(ty.to_token_stream()))
    }

    /// `ty`, with a name for each part that may lack a lifetime, so that this is reported once.
    pub fn for_parts(&self, ty: &Type, params: &Params) -> TokenStream {
        let mut ty = ty.clone();
        for_each_opaque(&mut ty, |part| {
            let tokens = part.to_token_stream();
            let is_generated = tokens.to_string().starts_with([':', '_', '<']);
            if !is_generated && !params.appear_in(&tokens) {
                let name = self.named(tokens.to_string(), None, tokens.clone());
                *part = Type::Verbatim(in_place_of(name, tokens));
            }
        });
        ty.into_token_stream()
    }

    /// A name for a type that is unknown because of `error`, which the alias then reports.
    pub fn unknown(&self, error: &syn::Error) -> TokenStream {
        let error = error.to_compile_error();
        self.add(quote!((#error)), None)
    }

    fn add(&self, check: TokenStream, plain: Option<TokenStream>) -> TokenStream {
        let (runtime, ty) = (&self.runtime, plain.clone().unwrap_or_else(|| quote!(())));
        let checked = quote!(<#runtime::__private::Checked<{ #check }> as #runtime::__private::Pass<#ty>>::Type);
        self.named(check.to_string(), plain, checked)
    }

    fn named(&self, key: String, plain: Option<TokenStream>, checked: TokenStream) -> TokenStream {
        let mut entries = self.entries.borrow_mut();
        if let Some(known) = entries.iter().find(|known| known.key == key) {
            return known.name.to_token_stream();
        }
        let name = names::affixed("__", &self.stem, &format!("Type{}", entries.len()));
        entries.push(Alias { name: name.clone(), plain, checked, key });
        name.into_token_stream()
    }

    pub fn into_vec(self) -> Vec<Alias> {
        self.entries.into_inner()
    }
}

/// The alias `name`, such that an error about it underlines all of `written`. The empty argument
/// list gives it a second token, which stands where `written` ends.
fn in_place_of(name: TokenStream, written: TokenStream) -> TokenStream {
    let mut spans = written.into_iter().map(|token| token.span());
    let first = spans.next().unwrap_or_else(Span::call_site);
    let last = spans.last().unwrap_or(first);
    let name = Ident::new(&name.to_string(), first);
    quote_spanned!(last=> #name<>)
}
