//! The hooks for a query that a `SuspenseBoundary` waits for.

use super::{UseQuery, use_subscription, wait::Wait};
use crate::select::Component;
use dioxus_core::{RenderError, use_hook};
use dioxus_signals::{CopyValue, ReadableExt, WritableExt};
use serde::{Serialize, de::DeserializeOwned};
use slice_query::{Api, Options, Query, QueryEndpoint, QueryError};
use std::{ops::Deref, sync::Arc};

/// A hook that subscribes to a query that the page waits for (feature `fullstack`). The component
/// suspends until the query has data or an error. A server puts that in the HTML, and the browser
/// starts from it with no second request. The API needs `#[api(serde)]`.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Price(item: u32) -> Element {
///     match use_suspense_query(ShopQuery::price(item))?.get() {
///         Ok(price) => rsx! { "{price} EUR" },
///         Err(error) => rsx! { "No price: {error}" },
///     }
/// }
///
/// let mut page = TestPage::new(|| rsx! { Price { item: 7 } });
/// assert_eq!(page.text(), "Loading"); // The fallback of the `SuspenseBoundary` above.
/// assert_eq!(page.text_after_reply(), "70 EUR");
/// ```
///
/// Once the query has data, it is an ordinary subscription, and a refetch shows no fallback.
///
/// # Errors
///
/// While it waits. Pass that on with `?`.
#[track_caller]
pub fn use_suspense_query<E>(query: Query<E>) -> Result<UseSuspenseQuery<E>, RenderError>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
{
    use_suspense_query_with(query, Options::default())
}

/// A hook that waits for a query as [`use_suspense_query`] does, with [`Options`]. Use it to poll
/// or to refetch once the page is in a browser.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn visits() -> Element {
///     let on_focus = Options::default().refetch_on_focus();
///     let count = use_suspense_query_with(ShopQuery::visits(), on_focus)?.get()?;
///     rsx! { "{count}" }
/// }
///
/// let mut page = TestPage::new(visits);
/// assert_eq!(page.text_after_reply(), "1");
/// page.client.focused();
/// assert_eq!(page.text_after_reply(), "2");
/// ```
///
/// # Errors
///
/// While it waits. Pass that on with `?`.
#[track_caller]
pub fn use_suspense_query_with<E>(
    query: Query<E>,
    options: Options,
) -> Result<UseSuspenseQuery<E>, RenderError>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
{
    let mut wait = use_hook(|| CopyValue::new(Wait::new()));
    let query = wait.read().query_to_show(query);
    let handle = use_subscription(Some(query.clone()), options, true);
    let component = Component::use_current();
    // Reading the memo subscribes the component, so that it renders again when the answer comes.
    let state = handle.by_data.cloned().0;
    let result = wait.write().check(&query, &state);
    if let Err(suspended) = result {
        component.suspend();
        return Err(suspended);
    }
    Ok(UseSuspenseQuery { query: handle, wait })
}

/// A `Copy` handle to a query that has data or an error, from [`use_suspense_query`]. Read it with
/// [`get`](Self::get). It also has all the methods of [`UseQuery`].
///
/// ```
#[doc = include_str!("example.txt")]
/// fn visits() -> Element {
///     let visits = use_suspense_query(ShopQuery::visits())?;
///     let count = visits.get()?;
///     rsx! { Button { onclick: move |_| visits.refetch(), "{count}" } }
/// }
///
/// let mut page = TestPage::new(visits);
/// assert_eq!(page.text_after_reply(), "1");
/// page.click();
/// assert_eq!(page.text(), "1"); // A refetch shows no fallback.
/// ```
pub struct UseSuspenseQuery<E: QueryEndpoint> {
    query: UseQuery<E>,
    wait: CopyValue<Wait<E>>,
}

impl<E: QueryEndpoint> UseSuspenseQuery<E> {
    /// Returns the query's data, or its error if it has no data. A component that reads it renders
    /// again when that changes. Use `?` to hand the error to an `ErrorBoundary`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn price() -> Element {
    ///     let price = use_suspense_query(ShopQuery::price(7))?.get()?;
    ///     rsx! { "{price} EUR" }
    /// }
    ///
    /// assert_eq!(TestPage::new(price).text_after_reply(), "70 EUR");
    /// ```
    ///
    /// # Errors
    ///
    /// If the query has failed. If only a refetch has, the data stays, and the error is in
    /// [`state`](UseQuery::state).
    pub fn get(&self) -> Result<Arc<E::Data>, QueryError<E::Error>> {
        let state = self.query.by_data.cloned().0;
        let outcome = state.data.map(Ok).or(state.error.map(Err));
        outcome.unwrap_or_else(|| self.wait.read().last())
    }
}

impl<E: QueryEndpoint> Deref for UseSuspenseQuery<E> {
    type Target = UseQuery<E>;

    fn deref(&self) -> &UseQuery<E> {
        &self.query
    }
}

impl<E: QueryEndpoint> Clone for UseSuspenseQuery<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: QueryEndpoint> Copy for UseSuspenseQuery<E> {}
