//! What the browser's tests call, and the pages that their server renders.

#[path = "../../../../bindings/dioxus/tests/dioxus/page.rs"]
pub mod dioxus_page;
pub mod leptos_page;
#[path = "../../../../bindings/yew/tests/yew/page.rs"]
pub mod yew_page;

#[cfg(target_family = "wasm")]
mod bindings;
#[cfg(target_family = "wasm")]
mod runtime;
#[cfg(target_family = "wasm")]
mod yew_outage;
#[cfg(target_family = "wasm")]
#[path = "../../../../bindings/yew/tests/yew/price.rs"]
mod yew_price;
#[cfg(target_family = "wasm")]
mod yew_rows;
#[cfg(target_family = "wasm")]
mod yew_suspense;
#[cfg(target_family = "wasm")]
mod yew_trees;
#[cfg(target_family = "wasm")]
mod yew_variants;

/// The manual's page that needs a whole framework to compile.
#[cfg(doctest)]
#[doc = include_str!("../../../../docs/ui.md")]
struct Manual;
