//! The user's attributes that carry over to generated items.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Expr, ExprLit, Ident, Lit, Meta};

/// Lints to allow on generated items, which repeat the user's types and call the user's methods.
///
/// Only what the user allowed is allowed again, since any other `allow` could meet a `forbid`.
#[derive(Default)]
pub struct Lints(Vec<TokenStream>);

impl Lints {
    pub fn collect(&mut self, attrs: &[Attribute]) {
        for attr in attrs {
            let allow = match &attr.meta {
                Meta::List(list) if list.path.is_ident("allow") || list.path.is_ident("expect") => {
                    let lints = &list.tokens;
                    quote!(#[allow(#lints)])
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

impl ToTokens for Lints {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().cloned());
    }
}

/// The docs and deprecation of a method or field of `owner`, for an item generated from it.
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
                // Hidden while doctests are collected, so that each runs once.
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
        // A private reducer may link to private items, and its action is public.
        tokens.extend(quote!(#[cfg_attr(doc, allow(rustdoc::private_intra_doc_links))] #[cfg_attr(doctest, doc = "Docs.")]));
    } else {
        let fallback = fallback();
        tokens.extend(quote!(#[doc = #fallback]));
    }
    tokens
}

/// On the generated item, a link to `Self` would lead to the wrong type.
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
