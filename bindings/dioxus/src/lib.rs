//! [Dioxus](https://dioxuslabs.com) bindings for [`slice_runtime`].
//! The manual has [a page on UIs](slice_runtime::manual::ui).
//!
//! ```
//! use dioxus::prelude::*;
//! // Named imports take the place of the prelude's own `Store` and `use_store`.
//! use slice_dioxus::{use_store, use_store_provider};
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
//! fn app() -> Element {
//!     use_store_provider(|| Store::new(Counter::default()));
//!     rsx! { Button {} }
//! }
//!
//! #[component]
//! fn Button() -> Element {
//!     let store = use_store::<Counter>();
//!     let count = store.select(Counter::value);
//!     rsx! { button { onclick: move |_| store.dispatch(CounterAction::add(1)), "{count}" } }
//! }
//! # let mut dom = VirtualDom::new(app);
//! # dom.rebuild_in_place();
//! # assert_eq!(dioxus_ssr::render(&dom), "<button>0</button>");
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `effects` (default) | `run`, `spawn` and `spawn_scoped`, for thunks |
//! | `query` | the module `query`, with hooks for the query cache |
//! | `fullstack` | `use_app_provider` and `use_suspense_query`, for [pages from a server](slice_runtime::manual::fullstack) |

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "fullstack")]
mod app;
mod own_runtime;
#[cfg(feature = "query")]
pub mod query;
#[cfg(feature = "fullstack")]
mod request;
mod scope;
mod select;
#[cfg(feature = "effects")]
mod thunks;

#[cfg(feature = "fullstack")]
pub use app::use_app_provider;
pub use scope::{UseScope, use_scope};
#[cfg(feature = "fullstack")]
pub use slice_fullstack::AppSetup;

use dioxus_core::{provide_context, try_consume_context, use_hook};
use dioxus_signals::{CopyValue, ReadableExt};
use own_runtime::use_own_runtime;
use slice_runtime::store::{RootState, Shared};
use slice_runtime::{Scope, Slice, Store};
use std::{any::type_name, fmt, ops::Deref};

/// A hook that makes a store on the first render, for this component and those below. On a server,
/// each request so gets its own.
pub fn use_store_provider<S: RootState<Shared>>(make: impl FnOnce() -> Store<S>) -> UseStore<S> {
    use_own_runtime();
    use_hook(|| provide(make()))
}

fn provide<S: RootState<Shared>>(store: Store<S>) -> UseStore<S> {
    let scope = Scope::from(store.clone());
    #[cfg(feature = "fullstack")]
    request::adopt(&scope);
    provide_context(UseStore { scope: UseScope::new(scope), store: CopyValue::new(store) })
}

/// [`use_store_provider`], for a store that is there already. It is a hook too, and keeps the store
/// of the first render.
pub fn provide_store<S: RootState<Shared>>(store: Store<S>) -> UseStore<S> {
    use_store_provider(|| store)
}

/// A hook that finds the provided store.
///
/// # Panics
///
/// If no component above has provided one with this state.
#[track_caller]
pub fn use_store<S: Slice>() -> UseStore<S> {
    use_own_runtime();
    #[cfg(feature = "fullstack")]
    app::use_carrier();
    let Some(handle) = use_hook(try_consume_context) else {
        panic!("there is no store of `{}` here; call `use_store_provider` above", type_name::<S>())
    };
    handle
}

/// A `Copy` handle to a store, which lasts as long as the component that provided it. Its other
/// methods are those of [`UseScope`].
pub struct UseStore<S: Slice> {
    store: CopyValue<Store<S>>,
    scope: UseScope<S>,
}

impl<S: Slice> UseStore<S> {
    /// The store itself, for transactions, listeners and the rest.
    #[track_caller]
    pub fn store(&self) -> Store<S> {
        self.store.cloned()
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
