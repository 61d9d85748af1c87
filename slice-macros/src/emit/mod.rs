//! Turns a model into tokens. Nothing here can fail.
//!
//! Generated code names everything by its full path, and starts its own variables with `__`.

mod action;
#[cfg(feature = "query")]
mod api;
mod combine;
mod constructors;
mod reactions;
mod reads;
mod reducer;
mod routes;
mod selectors;
mod stages;
mod state;
mod storage;
mod thunk;
mod traits;
mod variants;
mod wire;

pub use state::state;

use crate::model::{Alias, Block, Combined, Params, located_at};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Ident, Path};

pub fn block(runtime: &Path, block: &Block) -> TokenStream {
    let cx = Emitter::new(runtime, &block.lints);
    let constructors = Vec::from_iter(block.members.reducers.iter().map(|reducer| &reducer.method));
    let parts = [
        cx.aliases(&block.aliases),
        cx.action_enum(&block.action, &constructors),
        cx.constructors(block),
        cx.reducer(block),
        cx.selectors(block),
        cx.wire(&block.action),
    ];
    parts.into_iter().collect()
}

pub fn combined(runtime: &Path, combined: &Combined) -> TokenStream {
    let cx = Emitter::new(runtime, &combined.lints);
    [
        cx.aliases(&combined.aliases),
        cx.action_enum(&combined.action, &[]),
        cx.combine(combined),
        cx.combined_wire(combined),
    ]
    .into_iter()
    .collect()
}

#[cfg(feature = "query")]
pub fn api(api: &crate::model::api::Api) -> TokenStream {
    let cx = Emitter::new(&api.library, &api.lints);
    [cx.aliases(&api.aliases), cx.api(api)].into_iter().collect()
}

/// What every emitter needs.
struct Emitter<'a> {
    runtime: &'a Path,
    /// The path of `__private`.
    private: TokenStream,
    lints: TokenStream,
}

impl<'a> Emitter<'a> {
    fn new(runtime: &'a Path, lints: &crate::model::Lints) -> Self {
        Self { runtime, private: quote!(#runtime::__private), lints: lints.to_token_stream() }
    }

    fn aliases(&self, aliases: &[Alias]) -> TokenStream {
        let lints = &self.lints;
        let items = aliases.iter().map(|Alias { name, plain, checked, .. }| match plain {
            Some(plain) => quote!(#lints #[cfg(doc)] type #name = #plain; #lints #[cfg(not(doc))] type #name = #checked;),
            None => quote!(#lints type #name = #checked;),
        });
        items.collect()
    }

    /// The start of a trait impl, up to and including a `where` clause that may be extended.
    fn implement(
        &self,
        params: &Params,
        extra_params: TokenStream,
        name: TokenStream,
        ty: impl ToTokens,
    ) -> TokenStream {
        let (lints, declared, bounds) = (&self.lints, params.declare(), params.static_bounds());
        quote!(#lints impl<#extra_params #declared> #name for #ty where #bounds)
    }

    /// The path of `__private`, such that an error in a call through it underlines `span`.
    fn private_at(&self, span: Span) -> TokenStream {
        located_at(self.private.clone(), span)
    }
}

/// Routing has to be inlined for an action's path to fold away. Debug builds would only pay for it.
fn inline_routing() -> TokenStream {
    quote!(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))])
}

/// The variables `__a0`, `__a1` and so on, for a `prefix` of `a`.
fn locals(prefix: &str, count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__{prefix}{index}")).collect()
}

/// `(a, (b, ()))`, as an expression, a pattern or a type.
fn nested<T: ToTokens>(items: impl DoubleEndedIterator<Item = T>) -> TokenStream {
    items.rfold(quote!(()), |rest, item| quote!((#item, #rest)))
}

/// Nothing as `()`, one item as itself, and more as a tuple.
fn tupled<T: ToTokens>(items: &[T]) -> TokenStream {
    match items {
        [item] => quote!(#item),
        _ => quote!((#(#items),*)),
    }
}

/// `::<T, N>`, for calling a function that has the same generics as the caller.
fn turbofish(generics: &syn::Generics) -> TokenStream {
    let names = generics.params.iter().filter_map(|param| match param {
        syn::GenericParam::Type(param) => Some(&param.ident),
        syn::GenericParam::Const(param) => Some(&param.ident),
        syn::GenericParam::Lifetime(_) => None,
    });
    quote!(::<#(#names),*>)
}

/// A type as the subject of a bound, where a `for<'a>` at its start would belong to the bound.
fn bounded(ty: &TokenStream) -> TokenStream {
    if ty.to_string().starts_with("for ") || ty.to_string().starts_with("for<") {
        quote!((#ty))
    } else {
        ty.clone()
    }
}
