//! Carries the user's docs, deprecations and allowed lints over to the generated items.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Expr, ExprLit, Ident, Lit, Meta, Token, punctuated::Punctuated};

/// Lints to allow on generated items, which repeat the user's types and call the user's methods.
///
/// Only what the user allowed is allowed again, since any other `allow` could meet a `forbid`.
#[derive(Default)]
pub struct Lints(Vec<TokenStream>);

impl Lints {
    /// Adds the lints that `attrs` allow or expect. A deprecated item adds `deprecated`, since
    /// generated code has to use it.
    pub fn collect(&mut self, attrs: &[Attribute]) {
        for attr in attrs {
            let allow = match &attr.meta {
                Meta::List(list) if list.path.is_ident("allow") || list.path.is_ident("expect") => {
                    let lints =
                        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
                    let lints =
                        Vec::from_iter(lints.iter().flatten().filter_map(without_dead_code));
                    if lints.iter().all(|lint| lint.to_string().starts_with("reason ")) {
                        continue;
                    }
                    quote!(#[allow(#(#lints),*)])
                }
                meta if meta.path().is_ident("deprecated") => quote!(#[allow(deprecated)]),
                _ => continue,
            };
            if !self.0.iter().any(|known| known.to_string() == allow.to_string()) {
                self.0.push(allow);
            }
        }
    }
}

/// Returns `lint` for use on a generated item, leaving out `dead_code`, also as a part of `unused`.
///
/// The compiler counts an item that allows dead code as used, along with all that it calls. On a
/// generated item, that would hide the user's unused methods, and leave an `expect(dead_code)` on
/// them unfulfilled.
fn without_dead_code(lint: &Meta) -> Option<TokenStream> {
    match lint {
        Meta::Path(path) if path.is_ident("dead_code") => None,
        Meta::Path(path) if path.is_ident("unused") => {
            Some(quote!(unused_variables, unused_parens, unused_braces))
        }
        other => Some(other.to_token_stream()),
    }
}

impl ToTokens for Lints {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().cloned());
    }
}

/// Returns the docs and the deprecation of a method or a field of `owner`, for an item that is
/// generated from it. `fallback` gives the docs if the user wrote none.
pub fn carried(
    attrs: &[Attribute],
    owner: &Ident,
    fallback: impl FnOnce() -> String,
) -> TokenStream {
    let mut tokens = TokenStream::new();
    let mut documented = false;
    let mut in_code = false;
    for attr in attrs {
        match &attr.meta {
            Meta::NameValue(doc) if doc.path.is_ident("doc") => {
                let text = match &doc.value {
                    Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => {
                        relink(&text.value(), owner, &mut in_code).to_token_stream()
                    }
                    computed => computed.to_token_stream(),
                };
                // The copy is left out while rustdoc collects doctests, so that each example runs
                // once.
                tokens.extend(quote!(#[cfg_attr(not(doctest), doc = #text)]));
                documented = true;
            }
            meta if meta.path().is_ident("doc") || meta.path().is_ident("deprecated") => {
                tokens.extend(quote!(#[#meta]))
            }
            _ => {}
        }
    }
    if documented {
        // A private reducer's docs may link to private items, and their copy is on a public action.
        tokens.extend(quote!(#[cfg_attr(doc, allow(rustdoc::private_intra_doc_links))] #[cfg_attr(doctest, doc = "Docs.")]));
    } else {
        let text = fallback();
        if !text.is_empty() {
            tokens.extend(quote!(#[doc = #text]));
        }
    }
    tokens
}

/// Returns a method's `must_use` and `track_caller`, for a generated function that only calls that
/// method and should behave like it.
pub fn of_the_call(attrs: &[Attribute]) -> TokenStream {
    let kept = attrs
        .iter()
        .filter(|attr| attr.path().is_ident("must_use") || attr.path().is_ident("track_caller"));
    let metas = kept.map(|attr| &attr.meta);
    quote!(#(#[#metas])*)
}

/// Replaces `Self` with `owner` in the links of a doc comment, since `Self` is another type on the
/// generated item. Code blocks are left alone, and `in_code` carries that state from line to line.
fn relink(text: &str, owner: &Ident, in_code: &mut bool) -> String {
    let lines = text.split('\n').map(|line| {
        *in_code ^= line.trim_start().starts_with("```");
        let mut line = line.to_owned();
        if !*in_code {
            for (before, after) in [("[`", "`]"), ("[", "]"), ("](", ")"), ("]: ", "")] {
                for after in ["::", after] {
                    line = line.replace(
                        &format!("{before}Self{after}"),
                        &format!("{before}{owner}{after}"),
                    );
                }
            }
        }
        line
    });
    lines.collect::<Vec<_>>().join("\n")
}
