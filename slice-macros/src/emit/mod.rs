//! Turns a model into tokens. Nothing here can fail, since `model` has reported every mistake.
//!
//! Generated code names everything by its full path, and starts its own variables with `__`, so
//! that it does not clash with the user's names. A call such as `(&&&Probe(x)).method()` picks an
//! impl by the traits that a type has: method lookup drops one `&` at a time, and takes the first
//! impl whose bounds hold.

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

/// Writes all the items for an impl block under `#[slice]` or `#[combine]`.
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

/// Writes all the items for a struct or an enum under `#[combine]`.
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

/// Writes all the items for an impl block under `#[api]`.
#[cfg(feature = "query")]
pub fn api(api: &crate::model::api::Api) -> TokenStream {
    let cx = Emitter::new(&api.library, &api.lints);
    [cx.aliases(&api.aliases), cx.api(api)].into_iter().collect()
}

/// The paths and attributes that all generated items share. Each file of this module adds the
/// methods that write one kind of item.
struct Emitter<'a> {
    /// The path of the library that generated code calls: `slice-runtime`, or `slice-query` for an
    /// API.
    runtime: &'a Path,
    /// The path of that library's `__private` module.
    private: TokenStream,
    /// The `#[allow]` attributes that go on each generated item.
    lints: TokenStream,
}

impl<'a> Emitter<'a> {
    fn new(runtime: &'a Path, lints: &crate::model::Lints) -> Self {
        Self { runtime, private: quote!(#runtime::__private), lints: lints.to_token_stream() }
    }

    /// Declares the type aliases that check the user's types. Rustdoc gets the plain type, so that
    /// the docs show what the user wrote.
    fn aliases(&self, aliases: &[Alias]) -> TokenStream {
        let lints = &self.lints;
        let items = aliases.iter().map(|Alias { name, plain, checked, .. }| match plain {
            Some(plain) => quote!(#lints #[cfg(doc)] type #name = #plain; #lints #[cfg(not(doc))] type #name = #checked;),
            None => quote!(#lints type #name = #checked;),
        });
        items.collect()
    }

    /// Writes the header of a trait impl. It ends inside the `where` clause, so the caller may add
    /// bounds before the body.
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

    /// Returns the path of `__private`, placed so that an error in a call through it underlines
    /// `span`.
    fn private_at(&self, span: Span) -> TokenStream {
        located_at(self.private.clone(), span)
    }
}

/// Returns the `inline` attributes for a method that routes an action. An optimised build has to
/// inline the whole route before it can fold the `match`es away. A debug build folds nothing, so
/// forced inlining would only slow its compilation.
fn inline_routing() -> TokenStream {
    quote!(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))])
}

/// Makes `count` variable names: `__a0`, `__a1` and so on, for a `prefix` of `a`.
fn locals(prefix: &str, count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__{prefix}{index}")).collect()
}

/// Writes `(a, (b, ()))`, as an expression, a pattern or a type. The runtime can implement a trait
/// for such a list of any length, which it cannot do for flat tuples.
fn nested<T: ToTokens>(items: impl DoubleEndedIterator<Item = T>) -> TokenStream {
    items.rfold(quote!(()), |rest, item| quote!((#item, #rest)))
}

/// Writes no items as `()`, one item as itself, and several as a tuple.
fn tupled<T: ToTokens>(items: &[T]) -> TokenStream {
    match items {
        [item] => quote!(#item),
        _ => quote!((#(#items),*)),
    }
}

/// Writes `::<T, N>`, for calling a function that has the same generics as its caller.
fn turbofish(generics: &syn::Generics) -> TokenStream {
    let names = generics.params.iter().filter_map(|param| match param {
        syn::GenericParam::Type(param) => Some(&param.ident),
        syn::GenericParam::Const(param) => Some(&param.ident),
        syn::GenericParam::Lifetime(_) => None,
    });
    quote!(::<#(#names),*>)
}

/// Prepares a type to stand on the left of a bound. A type that starts with `for<'a>` gets
/// parentheses, since the compiler would otherwise read the `for` as part of the bound.
fn bounded(ty: &TokenStream) -> TokenStream {
    if ty.to_string().starts_with("for ") || ty.to_string().starts_with("for<") {
        quote!((#ty))
    } else {
        ty.clone()
    }
}
