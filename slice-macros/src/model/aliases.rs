//! Type aliases that check the user's types, so that one mistake gives one error.
//!
//! Generated code names a user's type many times, and the compiler would report an unmet bound at
//! each of them. So the bound is checked once, in an alias, and the generated code names the alias.
//! If the check fails, the alias becomes the compiler's error type, about which it reports nothing
//! more. The runtime's `checked.rs` has the checks.

use super::{Params, names, types::for_each_opaque};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::cell::RefCell;
use syn::{Ident, Path, Type};

/// The aliases that one expansion has asked for so far.
pub struct Aliases {
    runtime: Path,
    /// The start of each alias's name. It is the action's name, which is unique in the user's
    /// module.
    stem: Ident,
    entries: RefCell<Vec<Alias>>,
}

pub struct Alias {
    pub name: Ident,
    /// The type as the user wrote it, which rustdoc shows in place of the check.
    pub plain: Option<TokenStream>,
    /// The user's type if the check compiles, and otherwise the compiler's silent error type.
    pub checked: TokenStream,
    /// The text of the check, by which a second request for it finds this alias.
    key: String,
}

impl Aliases {
    pub fn new(runtime: &Path, action: &Ident) -> Self {
        Self { runtime: runtime.clone(), stem: action.clone(), entries: RefCell::default() }
    }

    /// Returns an alias of `ty` that makes it pass the runtime's function `check`. The check runs
    /// in a constant, which cannot see generic parameters, so `ty` must not mention any.
    pub fn checked(&self, check: &str, ty: &dyn ToTokens) -> TokenStream {
        let (runtime, check) = (&self.runtime, Ident::new(check, Span::call_site()));
        self.add(quote!(#runtime::__private::#check::<#ty>()), Some(ty.to_token_stream()))
    }

    /// Returns `ty` with an alias in place of each part that might hide a lifetime, as a user's
    /// `Token` does if it is a `Token<'a>`. The missing lifetime is then reported once, in the
    /// alias.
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

    /// Returns an alias to use for a type that `error` has left unknown. The alias reports that
    /// error, and the compiler then accepts it wherever it is used.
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

/// Places the alias `name` so that an error about it underlines all of `written`. A span can cover
/// only one token, so the name stands where `written` starts, and an empty `<>` where it ends.
fn in_place_of(name: TokenStream, written: TokenStream) -> TokenStream {
    let mut spans = written.into_iter().map(|token| token.span());
    let first = spans.next().unwrap_or_else(Span::call_site);
    let last = spans.last().unwrap_or(first);
    let name = Ident::new(&name.to_string(), first);
    quote_spanned!(last=> #name<>)
}
