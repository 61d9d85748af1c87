//! The component that provides a store to its own children only.

use crate::provide_store;
use leptos::prelude::*;
use leptos::tachys::reactive_graph::OwnedView;
use slice_runtime::{Slice, Store};

/// Makes a store available to its children, and to no other component (feature `components`).
///
/// A Leptos component shares its context with its siblings, so two siblings that each call
/// [`provide_store`] can end up with the same store. Each of these keeps its own.
///
/// ```
/// # use slice_runtime::{Store, slice};
/// # struct Counter(i64);
/// # #[slice] impl Counter { fn value(&self) -> i64 { self.0 } }
/// use leptos::prelude::*;
/// use slice_leptos::{StoreProvider, use_store};
///
/// #[component]
/// fn Count() -> impl IntoView {
///     use_store::<Counter>().select(Counter::value)
/// }
///
/// #[component]
/// fn Scoreboard() -> impl IntoView {
///     view! {
///         <StoreProvider store=Store::new(Counter(1))><Count /></StoreProvider>
///         <StoreProvider store=Store::new(Counter(2))><Count /></StoreProvider>
///     }
/// }
///
/// let html = Owner::new().with(|| view! { <Scoreboard /> }.to_html());
/// assert!(html.starts_with('1') && html.ends_with('2'));
/// ```
#[component]
pub fn StoreProvider<S, C>(
    /// The store to provide. On a server, give each request a new one.
    store: Store<S>,
    /// The components that may use the store.
    children: TypedChildren<C>,
) -> impl IntoView
where
    S: Slice + Send + Sync,
    C: IntoView + 'static,
{
    let owner = Owner::new();
    let children = owner.with(|| {
        provide_store(store);
        children.into_inner()()
    });
    OwnedView::new_with_owner(children, owner)
}
