//! The macros of [`slice-runtime`](https://docs.rs/slice-runtime), which re-exports and documents
//! them. Depend on that crate.

mod emit;
mod expand;
#[cfg(test)]
mod half_typed;
mod model;
#[cfg(test)]
mod never_panics;

use expand::expand;
use model::Macro;
use proc_macro::TokenStream;

/// Implemented in the `slice-macros` crate.
#[proc_macro_attribute]
pub fn slice(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Macro::Slice, options.into(), item.into()).into()
}

/// Implemented in the `slice-macros` crate.
#[proc_macro_attribute]
pub fn combine(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Macro::Combine, options.into(), item.into()).into()
}
