use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::fmt::Display;

/// The mistakes found so far. All of them are reported in one build.
#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    /// Reports `message` on `tokens`.
    pub fn at(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, message));
    }

    pub fn push(&mut self, error: syn::Error) {
        self.0.push(error);
    }

    /// A type that stands for one which is unknown after an error. It repeats that error, which the
    /// compiler shows once, and the compiler reports nothing about the uses of such a type.
    pub fn unknown_type(&self, runtime: &syn::Path) -> TokenStream {
        let error = self.0.last().map(syn::Error::to_compile_error);
        quote!(<#runtime::__private::Checked<{ (#error) }> as #runtime::__private::Pass<()>>::Type)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().map(syn::Error::to_compile_error));
    }
}
