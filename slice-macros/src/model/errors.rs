//! Collects the user's mistakes, so that one build reports all of them.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use std::fmt::Display;

/// The mistakes found so far. As tokens, they are one `compile_error!` each.
#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    /// Reports `message` on `tokens`.
    pub fn at(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, message));
    }

    pub fn needs_feature(&mut self, feature: &str, option: Span) {
        let advice = format!(
            "this option needs a feature; add `features = [\"{feature}\"]` to the `slice-runtime` dependency"
        );
        self.0.push(syn::Error::new(option, advice));
    }

    pub fn push(&mut self, error: syn::Error) {
        self.0.push(error);
    }

    /// Takes the newest error, for the caller to report.
    pub fn pop(&mut self) -> Option<syn::Error> {
        self.0.pop()
    }

    /// Returns the number of mistakes. Callers compare it before and after a step, to learn whether
    /// that step found any.
    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().map(syn::Error::to_compile_error));
    }
}
