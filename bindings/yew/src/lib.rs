//! [Yew](https://yew.rs) bindings for [`slice_runtime`].
//! The manual has [a page on UIs](slice_runtime::manual::ui).
//!
//! ```
//! use slice_runtime::{Store, slice};
//! use slice_yew::{StoreProvider, use_store};
//! use yew::prelude::*;
//!
//! #[derive(Default)]
//! struct Counter(i64);
//!
//! #[slice]
//! impl Counter {
//!     fn add(&mut self, amount: i64) { self.0 += amount }
//!     fn value(&self) -> i64 { self.0 }
//! }
//!
//! #[component]
//! fn App() -> Html {
//!     let store = use_memo((), |()| Store::new(Counter::default()));
//!     html! { <StoreProvider<Counter> store={(*store).clone()}><Button /></StoreProvider<Counter>> }
//! }
//!
//! #[component]
//! fn Button() -> Html {
//!     let store = use_store::<Counter>();
//!     let count = store.select(Counter::value);
//!     html! { <button onclick={store.callback(|_| CounterAction::add(1))}>{count}</button> }
//! }
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `effects` (default) | `run`, `spawn` and `spawn_scoped`, for thunks |
//! | `query` | the module `query`, with hooks for the query cache |
//! | `fullstack` | `AppProvider` and `use_suspense_query`, for [pages from a server](slice_runtime::manual::fullstack) |

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "fullstack")]
mod app;
#[cfg(feature = "fullstack")]
mod hydration;
#[cfg(feature = "query")]
pub mod query;
mod reader;
mod schedule;
mod scope;
mod selection;
#[cfg(feature = "effects")]
mod thunks;

#[cfg(feature = "fullstack")]
pub use app::{AppProvider, AppProviderProps};
pub use scope::{UseScope, use_scope};
#[cfg(feature = "fullstack")]
pub use slice_fullstack::AppSetup;

use slice_runtime::store::{RootState, Shared};
use slice_runtime::{Slice, Store};
use std::{any::type_name, fmt, ops::Deref};
use yew::prelude::*;

/// The props of a [`StoreProvider`].
#[derive(Properties)]
pub struct StoreProviderProps<S: Slice> {
    /// On a server, give each request a new one.
    pub store: Store<S>,
    /// The components that may use it.
    #[prop_or_default]
    pub children: Html,
}

impl<S: Slice> PartialEq for StoreProviderProps<S> {
    fn eq(&self, other: &Self) -> bool {
        self.store == other.store && self.children == other.children
    }
}

/// Makes a store available to its children. Yew provides a context only through a component.
#[component]
pub fn StoreProvider<S: Slice>(props: &StoreProviderProps<S>) -> Html {
    html! {
        <ContextProvider<Store<S>> context={props.store.clone()}>
            {props.children.clone()}
        </ContextProvider<Store<S>>>
    }
}

/// The store of the nearest [`StoreProvider`].
///
/// # Panics
///
/// If there is none with this state.
#[hook]
pub fn use_store<S>() -> UseStore<S>
where
    S: RootState<Shared>,
{
    let store = use_context::<Store<S>>().unwrap_or_else(|| {
        panic!("there is no store of `{}` here; put a `StoreProvider` above", type_name::<S>())
    });
    UseStore { scope: use_scope(store.clone().into()), store }
}

/// One component's handle to a store. Its other methods are those of [`UseScope`].
pub struct UseStore<S: Slice> {
    store: Store<S>,
    scope: UseScope<S>,
}

impl<S: Slice> UseStore<S> {
    /// The store itself, for transactions, listeners and the rest.
    pub fn store(&self) -> Store<S> {
        self.store.clone()
    }
}

impl<S: Slice> Deref for UseStore<S> {
    type Target = UseScope<S>;

    fn deref(&self) -> &UseScope<S> {
        &self.scope
    }
}

impl<S: Slice> Clone for UseStore<S> {
    fn clone(&self) -> Self {
        Self { store: self.store.clone(), scope: self.scope.clone() }
    }
}

impl<S: Slice> fmt::Debug for UseStore<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UseStore").field(&type_name::<S>()).finish()
    }
}
