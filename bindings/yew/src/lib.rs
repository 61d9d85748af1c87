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
//!     let store = (*use_memo((), |()| Store::new(Counter::default()))).clone();
//!     html! { <StoreProvider<Counter> {store}><Button /></StoreProvider<Counter>> }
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
//! # Reading the examples
//!
//! The examples share a root slice `App` with one field, `counter`. They show a component on a
//! `TestPage`, which provides the store, gives the page's text, and clicks its `Button`. Those
//! two are not part of this crate. The page is rendered afresh each time, as a server does it, so
//! the store keeps its state and Yew's effects do not run.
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

/// The props of a [`StoreProvider`], which `html!` fills in from the element's attributes.
#[derive(Properties)]
pub struct StoreProviderProps<S: Slice> {
    /// The store to provide. On a server, give each request a new one.
    pub store: Store<S>,
    /// The components that may use the store.
    #[prop_or_default]
    pub children: Html,
}

impl<S: Slice> PartialEq for StoreProviderProps<S> {
    fn eq(&self, other: &Self) -> bool {
        self.store == other.store && self.children == other.children
    }
}

/// Makes a store available to its children, which find it with [`use_store`]. Put it at the top of
/// the root component.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Page() -> Html {
///     // The memo keeps one store across the renders of this component.
///     let store = (*use_memo((), |()| Store::new(Counter(3)))).clone();
///     html! { <StoreProvider<Counter> {store}><Count /></StoreProvider<Counter>> }
/// }
///
/// #[component]
/// fn Count() -> Html {
///     let count = use_store::<Counter>().select(Counter::value);
///     html! { {count} }
/// }
///
/// assert_eq!(TestPage::new(html! { <Page /> }).text(), "3");
/// ```
#[component]
pub fn StoreProvider<S: Slice>(props: &StoreProviderProps<S>) -> Html {
    html! {
        <ContextProvider<Store<S>> context={props.store.clone()}>
            {props.children.clone()}
        </ContextProvider<Store<S>>>
    }
}

/// A hook that gives a component a handle to the nearest store of the state `S` that is provided
/// above it. The component selects and dispatches through that handle.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Count() -> Html {
///     let count = use_store::<App>().select(Counter::value);
///     html! { {format!("{count} items")} }
/// }
///
/// assert_eq!(TestPage::new(html! { <Count /> }).text(), "0 items");
/// ```
///
/// # Panics
///
/// If no [`StoreProvider`] above has a store of this state.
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

/// One component's handle to a store, from [`use_store`]. It has all the methods of [`UseScope`].
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Stepper() -> Html {
///     let store = use_store::<App>();
///     let count = store.select(Counter::value);
///     html! { <Button onclick={store.callback(|_| CounterAction::add(10))}>{count}</Button> }
/// }
///
/// let page = TestPage::new(html! { <Stepper /> });
/// page.click();
/// assert_eq!(page.text(), "10");
/// ```
pub struct UseStore<S: Slice> {
    store: Store<S>,
    scope: UseScope<S>,
}

impl<S: Slice> UseStore<S> {
    /// Returns the `Store` behind this handle. Use it for what the handle has no method for, such
    /// as a transaction or a listener.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn TakeTwo() -> Html {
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
    ///     html! { <Button {onclick}>{count}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <TakeTwo /> });
    /// page.click();
    /// assert_eq!(page.text(), "0");
    /// ```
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
