//! Names for the user's types that keep one mistake to one error. See `checked.rs` in the runtime.
//!
//! Each check is written once, in an alias, since the compiler counts every copy of an error.

use super::names;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use std::cell::RefCell;
use syn::{Ident, Path};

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

    /// A name for a type that is unknown because of `error`, which the alias then reports.
    pub fn unknown(&self, error: &syn::Error) -> TokenStream {
        let error = error.to_compile_error();
        self.add(quote!((#error)), None)
    }

    fn add(&self, check: TokenStream, plain: Option<TokenStream>) -> TokenStream {
        let (runtime, mut entries) = (&self.runtime, self.entries.borrow_mut());
        let key = check.to_string();
        if let Some(known) = entries.iter().find(|known| known.key == key) {
            return known.name.to_token_stream();
        }
        let ty = plain.clone().unwrap_or_else(|| quote!(()));
        let checked = quote!(<#runtime::__private::Checked<{ #check }> as #runtime::__private::Pass<#ty>>::Type);
        let name = names::affixed("__", &self.stem, &format!("Type{}", entries.len()));
        entries.push(Alias { name: name.clone(), plain, checked, key });
        name.into_token_stream()
    }

    pub fn into_vec(self) -> Vec<Alias> {
        self.entries.into_inner()
    }
}
