//! Runs one expansion from start to end: parse the item, settle its `cfg`s, build a model, emit.

use crate::emit;
use crate::model::{Block, Combined, Errors, Macro, State, cfg, options, syntax};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Item;

/// Expands `#[slice]` or `#[combine]`. The user's item is always part of the output. If an error
/// made it vanish, every use of it would be reported as an error too.
pub fn expand(which: Macro, options: TokenStream, input: TokenStream) -> TokenStream {
    let errors = &mut Errors::default();
    let mut item = match syntax::parse_item(input.clone(), errors) {
        Ok(item) => item,
        Err(error) => return TokenStream::from_iter([error.into_compile_error(), input]),
    };
    let runtime = options::runtime_path(options.clone());
    if let Some(branches) = cfg::split(&item, &runtime, which.name(), &options) {
        return quote!(#branches #errors);
    }

    let generated = match (&mut item, which) {
        (Item::Impl(block), _) => {
            Block::new(which, options, block, errors).map(|block| emit::block(&runtime, &block))
        }
        (Item::Struct(state), Macro::Slice) => {
            Some(emit::state(&runtime, &State::new(options, state, errors)))
        }
        (state @ (Item::Struct(_) | Item::Enum(_)), Macro::Combine) => {
            Combined::new(options, state, errors)
                .map(|combined| emit::combined(&runtime, &combined))
        }
        (other, _) => {
            let advice = match which {
                Macro::Slice => {
                    "`#[slice]` goes on an impl block, or on a struct; an enum needs it on its impl block alone, or `#[combine]` if its variants hold slices"
                }
                Macro::Combine => {
                    "`#[combine]` goes on a struct or an enum of slices, or on its impl block"
                }
            };
            errors.at(syntax::keyword(other), advice);
            None
        }
    };
    let (errors, item) = (errors.to_token_stream(), syntax::print_item(item));
    quote!(#errors #item #generated)
}

/// Expands `#[api]`, in the same steps as [`expand`].
#[cfg(feature = "query")]
pub fn expand_api(options: TokenStream, input: TokenStream) -> TokenStream {
    use crate::model::api;

    let errors = &mut Errors::default();
    let mut item = match syntax::parse_item(input.clone(), errors) {
        Ok(item) => item,
        Err(error) => return TokenStream::from_iter([error.into_compile_error(), input]),
    };
    if let Some(branches) = cfg::split(&item, &api::library(options.clone()), "api", &options) {
        return quote!(#branches #errors);
    }
    let generated = match &mut item {
        Item::Impl(block) => api::Api::new(options, block, errors).map(|api| emit::api(&api)),
        other => {
            errors.at(
                syntax::keyword(other),
                "`#[api]` goes on the impl block that has the endpoints",
            );
            None
        }
    };
    let (errors, item) = (errors.to_token_stream(), syntax::print_item(item));
    quote!(#errors #item #generated)
}
