//! The macros `#[slice]`, `#[combine]` and `#[api]`. Do not depend on this crate itself:
//! [`slice-runtime`](https://docs.rs/slice-runtime) and `slice-query` re-export and document them.

// To read this crate, start at `expand`. It has `model` parse and validate the user's item, and
// then has `emit` write the generated code.
mod emit;
mod expand;
#[cfg(test)]
mod half_typed;
mod manual;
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

/// Implemented in the `slice-macros` crate.
#[cfg(feature = "query")]
#[proc_macro_attribute]
pub fn api(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::expand_api(options.into(), item.into()).into()
}

/// Expands to the text of one page of the manual, so that the runtime can show it in its rustdoc.
#[doc(hidden)]
#[proc_macro]
pub fn __manual_page(name: TokenStream) -> TokenStream {
    let name = name.to_string().replace('_', "-");
    let error = format!("the manual has no page `{name}`");
    manual::page(&name)
        .map_or(quote::quote!(compile_error!(#error)), |text| quote::quote!(#text))
        .into()
}
