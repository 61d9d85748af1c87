//! [Leptos](https://leptos.dev) bindings for [`slice_runtime`].
//! The manual has [a page on UIs](slice_runtime::manual::ui).
//!
//! ```
//! # use reactive_graph::{owner::Owner, traits::GetUntracked};
//! use slice_leptos::{provide_store, use_store};
//! use slice_runtime::{Store, slice};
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
//! # Owner::new().with(|| {
//! provide_store(Store::new(Counter::default()));
//!
//! // In any component below:
//! let store = use_store::<Counter>();
//! let count = store.select(Counter::value);
//! store.dispatch(CounterAction::add(1));
//! assert_eq!(count.get_untracked(), 1);
//! # });
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `effects` (default) | `run`, `spawn` and `spawn_scoped`, for thunks |
//! | `query` | the module `query`, with hooks for the query cache |
//! | `fullstack` | `provide_app` and `use_suspense_query`, for [pages from a server](slice_runtime::manual::fullstack) |
//! | `components` | `StoreProvider`, which needs the whole of `leptos` |

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "fullstack")]
mod app;
#[cfg(feature = "effects")]
mod executor;
#[cfg(any(feature = "effects", feature = "query"))]
mod hydration;
#[cfg(feature = "components")]
mod provider;
#[cfg(feature = "query")]
pub mod query;
mod reactive;
#[cfg(any(feature = "effects", feature = "query"))]
mod request;
mod scope;
mod select;
#[cfg(feature = "effects")]
mod thunks;

#[cfg(feature = "fullstack")]
pub use app::provide_app;
#[cfg(feature = "components")]
pub use provider::{StoreProvider, StoreProviderProps};
pub use scope::{UseScope, use_scope};
#[cfg(feature = "fullstack")]
pub use slice_fullstack::AppSetup;

use reactive::use_context;
use reactive_graph::owner::provide_context;
use reactive_graph::{owner::StoredValue, traits::GetValue};
use slice_runtime::{Scope, Slice, Store};
use std::{any::type_name, fmt, ops::Deref};

/// Makes `store` available to the components below. On a server, give each request a new one. Its
/// listeners, thunks and queries then run in that request's context.
///
/// Leptos shares a context between sibling components. Where two siblings each need a store of the
/// same type, use the component `StoreProvider`.
///
/// ```
#[doc = include_str!("example.txt")]
/// let store = provide_store(Store::new(App::default()));
/// assert_eq!(store.store(), use_store::<App>().store());
/// ```
pub fn provide_store<S: Slice + Send + Sync>(store: Store<S>) -> UseStore<S> {
    let scope = Scope::from(store.clone());
    #[cfg(any(feature = "effects", feature = "query"))]
    request::adopt(&scope);
    let handle = UseStore { scope: use_scope(scope), store: StoredValue::new(store) };
    provide_context(handle);
    handle
}

/// Gives a component a handle to the store that [`provide_store`] was given above it.
///
/// ```
#[doc = include_str!("example.txt")]
/// let store = use_store::<App>();
/// let count = store.select(Counter::value);
/// store.dispatch(CounterAction::add(1));
/// assert_eq!(count.get(), 1);
/// ```
///
/// # Panics
///
/// If no component above has provided one with this state.
#[track_caller]
pub fn use_store<S: Slice + Send + Sync>() -> UseStore<S> {
    let Some(UseStore { store, scope }) = use_context() else {
        panic!("there is no store of `{}` here; call `provide_store` above", type_name::<S>())
    };
    UseStore { store, scope: scope.taken_here() }
}

/// A `Copy` handle to a store, which lasts as long as the component that provided it. Its other
/// methods are those of [`UseScope`].
///
/// ```
#[doc = include_str!("example.txt")]
/// let store = use_store::<App>();
/// // Each handler takes its own copy.
/// let up = move || store.dispatch(CounterAction::add(1));
/// let down = move || store.dispatch(CounterAction::add(-1));
/// up();
/// down();
/// assert_eq!(store.read(|app| app.counter.value()), 0);
/// ```
pub struct UseStore<S: Slice> {
    store: StoredValue<Store<S>>,
    scope: UseScope<S>,
}

impl<S: Slice + Send + Sync> UseStore<S> {
    /// Returns the `Store` behind this handle. Use it for what the handle has no method for, such
    /// as a transaction or a listener.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = use_store::<App>().store();
    /// let both = store.transaction(|tx| {
    ///     tx.dispatch(CounterAction::take())?;
    ///     tx.dispatch(CounterAction::take())
    /// });
    /// assert!(both.is_err());
    /// ```
    #[track_caller]
    pub fn store(&self) -> Store<S> {
        self.store.get_value()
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
        *self
    }
}

impl<S: Slice> Copy for UseStore<S> {}

impl<S: Slice> fmt::Debug for UseStore<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UseStore").field(&type_name::<S>()).finish()
    }
}
