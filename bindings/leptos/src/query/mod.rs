//! Hooks that give a component data from [`slice_query`]'s cache (feature `query`).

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

/// Subscribes to a query until the component unmounts. `query` may read signals, and gives `None`
/// to skip it. A page from a server does not wait for it; `use_suspense_query` is the hook for
/// that.
///
/// ```
#[doc = include_str!("example.txt")]
/// let item = RwSignal::new(7);
/// let price = use_query(move || ShopQuery::price(item.get()));
/// # answer();
/// // Once the server has answered:
/// assert_eq!(price.data().as_deref(), Some(&70));
/// ```
#[track_caller]
pub fn use_query<E: QueryEndpoint, Q: Into<Option<Query<E>>>>(
    query: impl Fn() -> Q + Send + Sync + 'static,
) -> UseQuery<E> {
    use_query_with(query, Options::default)
}

/// Subscribes to a query as [`use_query`] does, with [`Options`]. Use it to poll, or to refetch
/// when the window gets the focus or the network comes back. `options` may read signals too.
///
/// ```
#[doc = include_str!("example.txt")]
/// let price = use_query_with(|| ShopQuery::price(7), || Options::default().refetch_on_focus());
/// # answer();
/// // Once the server has answered:
/// use_client::<Shop>().focused();
/// assert!(price.state().is_fetching);
/// ```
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

/// A `Copy` handle to a component's query, from [`use_query`].
///
/// ```
#[doc = include_str!("example.txt")]
/// let price = use_query(|| ShopQuery::price(7));
/// let label = move || price.data().map_or("Loading".into(), |price| format!("{price} EUR"));
/// assert_eq!(label(), "Loading");
/// ```
pub struct UseQuery<E: QueryEndpoint>(Hook<E>);

impl<E: QueryEndpoint> UseQuery<E> {
    /// The query's data and status. Reading it is tracked, so the reader runs again when either
    /// changes. Once the component is gone, the state is that of a query that is loading.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = use_query(|| ShopQuery::price(7));
    /// assert!(price.state().is_loading());
    /// ```
    #[track_caller]
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.0.state()
    }

    /// Returns the query's data, or `None` if there is none yet. Reading it is tracked, and once
    /// there is data, the reader runs again only when the data changes. With the endpoint option
    /// `keep_equal`, a refetch that brings equal data wakes no reader.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = use_query(|| ShopQuery::price(7));
    /// # answer();
    /// // Once the server has answered:
    /// assert_eq!(price.data().as_deref(), Some(&70));
    /// ```
    #[track_caller]
    pub fn data(&self) -> Option<Arc<E::Data>> {
        self.0.data()
    }

    /// Asks the server for the data again, unless a request is already on its way. Use it for a
    /// "refresh" button. The old data stays on screen meanwhile.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = use_query(|| ShopQuery::price(7));
    /// # answer();
    /// // Once the server has answered:
    /// price.refetch();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn refetch(&self) {
        self.0.act(Subscription::refetch);
    }

    /// Asks the server for the data again, and returns a future of the reply. Use it when a handler
    /// has to know how the refresh ended. A request that is already on its way is shared. If the
    /// query is skipped, the future ends as aborted.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = use_query(|| ShopQuery::price(7));
    /// let is_refreshing = RwSignal::new(true);
    /// any_spawner::Executor::spawn_local(async move {
    ///     _ = price.fetch().await;
    ///     is_refreshing.set(false);
    /// });
    /// # answer();
    /// // Once the server has answered:
    /// assert!(!is_refreshing.get());
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        self.0.act(Subscription::fetch).unwrap_or_else(slice_query::hooks::aborted)
    }

    /// Drops the request that is on its way, if there is one, and sends a new one. Use it for a
    /// "try again" button.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = use_query(|| ShopQuery::price(7));
    /// let try_again = move || price.restart();
    /// try_again();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn restart(&self) {
        self.0.act(Subscription::restart);
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last loaded one, if there is one. Use it for a "load more" button
    /// on an infinite query.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let reviews = use_query(ShopQuery::reviews); // It starts at page 5.
    /// # answer();
    /// reviews.next_page();
    /// # answer();
    /// // Once the server has answered:
    /// assert_eq!(Vec::from_iter(reviews.data().unwrap().params()), [&5, &6]);
    /// ```
    pub fn next_page(&self) {
        self.0.act(Subscription::next_page);
    }

    /// Fetches the page before the first loaded one, if there is one. Use it for a list that starts
    /// in the middle, such as a chat.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let reviews = use_query(ShopQuery::reviews); // It starts at page 5.
    /// # answer();
    /// reviews.previous_page();
    /// # answer();
    /// // Once the server has answered:
    /// assert_eq!(Vec::from_iter(reviews.data().unwrap().params()), [&4, &5]);
    /// ```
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
