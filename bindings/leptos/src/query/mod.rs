//! Hooks for [`slice_query`] (feature `query`).

#[cfg(feature = "fullstack")]
mod argument;
mod client;
#[cfg(feature = "fullstack")]
mod deferred;
#[cfg(feature = "fullstack")]
mod hold;
mod mutation;
#[cfg(feature = "fullstack")]
mod status;
mod subscription;
#[cfg(feature = "fullstack")]
mod suspense;
#[cfg(feature = "fullstack")]
mod until;

pub use client::{provide_client, use_client};
pub use mutation::{UseMutation, use_mutation};
#[cfg(feature = "fullstack")]
pub use suspense::{UseSuspenseQuery, use_suspense_query, use_suspense_query_with};

#[cfg(feature = "fullstack")]
pub(crate) use deferred::Deferred;

use slice_query::{Options, Pages, Query, QueryEndpoint, QueryState, Reply, Subscription};
use std::sync::Arc;
use subscription::{Hook, Wanted};

/// Subscribes to a query until the component unmounts. `query` may read signals, and gives `None` to
/// skip it. A page from a server does not wait for it; `use_suspense_query` is the hook for that.
#[track_caller]
pub fn use_query<E: QueryEndpoint, Q: Into<Option<Query<E>>>>(
    query: impl Fn() -> Q + Send + Sync + 'static,
) -> UseQuery<E> {
    use_query_with(query, Options::default)
}

/// Subscribes as [`use_query`] does, with polling or refetching. `options` may read signals too.
#[track_caller]
pub fn use_query_with<E: QueryEndpoint, Q: Into<Option<Query<E>>>>(
    query: impl Fn() -> Q + Send + Sync + 'static,
    options: impl Fn() -> Options + Send + Sync + 'static,
) -> UseQuery<E> {
    let wanted = move || Wanted { query: query().into(), options: options(), blocker: None };
    let hook = Hook::new(wanted);
    hook.start();
    UseQuery(hook)
}

/// A `Copy` handle to a component's query.
pub struct UseQuery<E: QueryEndpoint>(Hook<E>);

impl<E: QueryEndpoint> UseQuery<E> {
    /// Its data and status. Reading it is tracked.
    #[track_caller]
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.0.state()
    }

    /// Its data. Reading it is tracked, and once there is data, the reader runs again only for other
    /// data. With `keep_equal`, a refetch that brings nothing new so costs it nothing.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use leptos::prelude::*;
    /// # fn price() {
    /// let price = slice_leptos::query::use_query(|| ShopQuery::price(7));
    /// view! { <p>{move || price.data().map(|price| *price)}</p> };
    /// # }
    /// ```
    #[track_caller]
    pub fn data(&self) -> Option<Arc<E::Data>> {
        self.0.data()
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.0.act(Subscription::refetch);
    }

    /// Sends a request, unless one is open, and gives a future of the reply. Without a query, it ends
    /// as aborted.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use leptos::prelude::*;
    /// # fn price() {
    /// let price = slice_leptos::query::use_query(|| ShopQuery::price(7));
    /// let refresh = async move {
    ///     if let Err(error) = price.fetch().await {
    ///         println!("Not refreshed: {error}");
    ///     }
    /// };
    /// # }
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        self.0.act(Subscription::fetch).unwrap_or_else(slice_query::hooks::aborted)
    }

    /// Drops the open request, if there is one, and sends a new one. Use it for a "try again" button.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use leptos::prelude::*;
    /// # fn price() {
    /// let price = slice_leptos::query::use_query(|| ShopQuery::price(7));
    /// view! { <button on:click=move |_| price.restart()>"Try again"</button> };
    /// # }
    /// ```
    pub fn restart(&self) {
        self.0.act(Subscription::restart);
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last, if there is one.
    pub fn next_page(&self) {
        self.0.act(Subscription::next_page);
    }

    /// Fetches the page before the first, if there is one.
    pub fn previous_page(&self) {
        self.0.act(Subscription::previous_page);
    }
}

impl<E: QueryEndpoint> Clone for UseQuery<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: QueryEndpoint> Copy for UseQuery<E> {}
