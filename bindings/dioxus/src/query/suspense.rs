//! A query that a `SuspenseBoundary` waits for.

use super::{UseQuery, use_subscription, wait::Wait};
use crate::select::Component;
use dioxus_core::{RenderError, use_hook};
use dioxus_signals::{CopyValue, ReadableExt, WritableExt};
use serde::{Serialize, de::DeserializeOwned};
use slice_query::{Api, Options, Query, QueryEndpoint, QueryError};
use std::{ops::Deref, sync::Arc};

/// Subscribes to a query that the page waits for (feature `fullstack`). The component suspends until
/// the query has data or an error. A server puts that in the HTML, and the browser starts from it
/// with no second request. The API needs `#[api(serde)]`.
///
/// ```
/// # struct Shop;
/// # #[slice_query::api(serde)] impl Shop {
/// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
/// # }
/// use dioxus::prelude::*;
/// use slice_dioxus::query::use_suspense_query;
///
/// #[component]
/// fn Price(item: u32) -> Element {
///     match use_suspense_query(ShopQuery::price(item))?.get() {
///         Ok(price) => rsx! { "{price} EUR" },
///         Err(error) => rsx! { "No price: {error}" },
///     }
/// }
/// ```
///
/// Once it has data, it is an ordinary subscription, and a refetch shows no fallback.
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

/// Subscribes as [`use_suspense_query`] does, with polling or refetching in the browser.
///
/// ```
/// # struct Shop;
/// # #[slice_query::api(serde)] impl Shop {
/// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
/// # }
/// # use dioxus::prelude::*;
/// # use slice_dioxus::query::use_suspense_query_with;
/// # fn price() -> Element {
/// let on_focus = slice_query::Options::default().refetch_on_focus();
/// let price = use_suspense_query_with(ShopQuery::price(7), on_focus)?.get()?;
/// # rsx! { "{price}" } }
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
    // The read has the component render again when the answer comes.
    let state = handle.by_data.cloned().0;
    let result = wait.write().check(&query, &state);
    result.inspect_err(|_| component.suspend()).map(|()| UseSuspenseQuery { query: handle, wait })
}

/// A `Copy` handle to a query that has data or an error. Its other methods are those of [`UseQuery`].
pub struct UseSuspenseQuery<E: QueryEndpoint> {
    query: UseQuery<E>,
    wait: CopyValue<Wait<E>>,
}

impl<E: QueryEndpoint> UseSuspenseQuery<E> {
    /// The data, or the error of a query that has none. Reading it is tracked.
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
