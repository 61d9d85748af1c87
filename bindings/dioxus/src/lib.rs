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
//! # Reading the examples
//!
//! The examples share a root slice `App` with one field, `counter`. They show a component on a
//! `TestPage`, which provides the store, gives the page's text, and clicks its `Button`. Those
//! two stand in for a browser, and are not part of this crate.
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

/// A hook that makes a store on the first render, and provides it to this component and those
/// below. Call it in the root component. On a server, each request then gets a store of its own.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn root() -> Element {
///     use_store_provider(|| Store::new(Counter(3)));
///     rsx! { Count {} }
/// }
///
/// #[component]
/// fn Count() -> Element {
///     let count = use_store::<Counter>().select(Counter::value);
///     rsx! { "{count}" }
/// }
///
/// assert_eq!(TestPage::new(root).text(), "3");
/// ```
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

/// A hook that provides an existing store to this component and those below. Use it when code
/// outside the UI, such as a test, holds the store too. It keeps the store of the first render, and
/// ignores those of later ones.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn root(store: Store<Counter>) -> Element {
///     let count = provide_store(store).select(Counter::value);
///     rsx! { "{count}" }
/// }
///
/// let store = Store::new(Counter(0));
/// store.dispatch(CounterAction::add(3));
/// let mut dom = VirtualDom::new_with_props(root, store.clone());
/// dom.rebuild_in_place();
/// assert_eq!(dioxus_ssr::render(&dom), "3");
/// ```
pub fn provide_store<S: RootState<Shared>>(store: Store<S>) -> UseStore<S> {
    use_store_provider(|| store)
}

/// A hook that gives a component a handle to the nearest store of the state `S` that is provided
/// above it. The component selects and dispatches through that handle.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn count() -> Element {
///     let count = use_store::<App>().select(Counter::value);
///     rsx! { "{count} items" }
/// }
///
/// assert_eq!(TestPage::new(count).text(), "0 items");
/// ```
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

/// A `Copy` handle to a store, from [`use_store`]. It lasts as long as the component that provided
/// the store, and has all the methods of [`UseScope`].
///
/// ```
#[doc = include_str!("example.txt")]
/// fn stepper() -> Element {
///     let store = use_store::<App>();
///     // Each closure takes its own copy of the handle.
///     let step = move |amount| store.dispatch(CounterAction::add(amount));
///     let count = store.select(Counter::value);
///     rsx! { Button { onclick: move |_| step(10), "{count}" } }
/// }
///
/// let mut page = TestPage::new(stepper);
/// page.click();
/// assert_eq!(page.text(), "10");
/// ```
pub struct UseStore<S: Slice> {
    store: CopyValue<Store<S>>,
    scope: UseScope<S>,
}

impl<S: Slice> UseStore<S> {
    /// Returns the `Store` behind this handle. Use it for what the handle has no method for, such
    /// as a transaction or a listener.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn take_two() -> Element {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     let onclick = move |_| {
    ///         let outcome = store.store().transaction(|tx| {
    ///             tx.dispatch(CounterAction::add(1))?;
    ///             tx.dispatch(CounterAction::take())?;
    ///             tx.dispatch(CounterAction::take())
    ///         });
    ///         assert!(outcome.is_err());
    ///     };
    ///     rsx! { Button { onclick, "{count}" } }
    /// }
    ///
    /// let mut page = TestPage::new(take_two);
    /// page.click();
    /// assert_eq!(page.text(), "0");
    /// ```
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
