//! Hooks that give a component data from [`slice_query`]'s cache (feature `query`).
//!
//! Provide a client with [`use_client_provider`], read with [`use_query`], and write with
//! [`use_mutation`].
//!
//! The examples share an API called `Shop`. Their `TestPage` stands in for a browser: it provides
//! the client, and `text_after_reply` lets the server answer before it gives the page's text.

#[cfg(feature = "fullstack")]
mod carrier;
#[cfg(feature = "fullstack")]
mod coming;
mod mutation;
mod subscription;
#[cfg(feature = "fullstack")]
mod suspense;
#[cfg(feature = "fullstack")]
mod wait;

pub use mutation::{UseMutation, use_mutation};
#[cfg(feature = "fullstack")]
pub use suspense::{UseSuspenseQuery, use_suspense_query, use_suspense_query_with};

use crate::own_runtime::use_own_runtime;
use dioxus_core::{provide_context, try_consume_context, use_hook};
use dioxus_signals::{CopyValue, Memo, ReadableExt};
use slice_query::hooks::ByData;
use slice_query::{Api, Client, Options, Pages, Query, QueryEndpoint, QueryState, Reply};
use slice_runtime::Scope;
use std::sync::Arc;
use subscription::{Hook, use_subscription};

/// A hook that makes a query client on the first render, and provides it to this component and
/// those below. Call it in the root component, once for each API.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_dioxus::use_store_provider;
/// # use slice_runtime::Store;
/// # fn config() -> slice_query::Config { Simulation::default().config() }
/// fn root() -> Element {
///     let store = use_store_provider(|| Store::new(ShopCache::default()));
///     // In an app, the config is usually `Config::platform()`.
///     let client = use_client_provider(|| Client::new(store.scope(), Shop::default(), config()));
///     assert_eq!(use_client::<Shop>(), client);
///     rsx! {}
/// }
///
/// VirtualDom::new(root).rebuild_in_place();
/// ```
pub fn use_client_provider<A: Api>(make: impl FnOnce() -> Client<A>) -> Client<A> {
    use_hook(|| {
        let client = make();
        #[cfg(feature = "fullstack")]
        if let Some(scope) = client.scope() {
            crate::request::adopt(&scope);
        }
        provide_context(client)
    })
}

/// A hook that returns the client which [`use_client_provider`] or `use_app_provider` made. Use it
/// to prefetch, to invalidate, or to await a mutation.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn link() -> Element {
///     let client = use_client::<Shop>();
///     rsx! { Button { onclick: move |_| client.prefetch(ShopQuery::price(7)), "Details" } }
/// }
///
/// let mut page = TestPage::new(link);
/// page.click();
/// assert_eq!(page.client.activity().fetching, 1);
/// ```
///
/// # Panics
///
/// If no component above has provided one for this API.
#[track_caller]
pub fn use_client<A: Api>() -> Client<A> {
    use_own_runtime();
    let find = || {
        let client = try_consume_context();
        #[cfg(feature = "fullstack")]
        let client = client.or_else(|| {
            let page = try_consume_context::<slice_fullstack::page::Page>()?;
            Some(page.api::<A>()?.client().clone())
        });
        client
    };
    let Some(client) = use_hook(find) else {
        panic!(
            "there is no client of `{}` here; call `use_client_provider` above, or give the API to `use_app_provider`",
            std::any::type_name::<A>()
        )
    };
    client
}

#[track_caller]
fn scope_of<A: Api>(client: &Client<A>) -> Scope<A::Cache> {
    client.scope().expect(slice_query::hooks::LOCAL_CLIENT)
}

/// A hook that fetches a query's data, and keeps it cached until the component unmounts. The query
/// may differ from one render to the next, and `None` skips it.
///
/// A server does not wait for this query before it sends a page. Use `use_suspense_query` for data
/// that belongs in the HTML.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Price(item: u32) -> Element {
///     match use_query(ShopQuery::price(item)).data() {
///         Some(price) => rsx! { "{price} EUR" },
///         None => rsx! { "Loading" },
///     }
/// }
///
/// let mut page = TestPage::new(|| rsx! { Price { item: 7 } });
/// assert_eq!(page.text(), "Loading");
/// assert_eq!(page.text_after_reply(), "70 EUR");
/// ```
#[track_caller]
pub fn use_query<E: QueryEndpoint>(query: impl Into<Option<Query<E>>>) -> UseQuery<E> {
    use_query_with(query, Options::default())
}

/// A hook that subscribes to a query as [`use_query`] does, with [`Options`]. Use it to poll, or to
/// refetch when the window gets the focus or the network comes back.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn visits() -> Element {
///     let visits = use_query_with(ShopQuery::visits(), Options::default().refetch_on_focus());
///     rsx! { if let Some(count) = visits.data() { "{count}" } }
/// }
///
/// let mut page = TestPage::new(visits);
/// assert_eq!(page.text_after_reply(), "1");
/// page.client.focused();
/// assert_eq!(page.text_after_reply(), "2");
/// ```
#[track_caller]
pub fn use_query_with<E: QueryEndpoint>(
    query: impl Into<Option<Query<E>>>,
    options: Options,
) -> UseQuery<E> {
    use_subscription(query.into(), options, false)
}

/// A `Copy` handle to a component's query, from [`use_query`]. The view reads the data through it,
/// and handlers ask for more.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn price() -> Element {
///     let price = use_query(ShopQuery::price(7));
///     let label = price.data().map_or("Loading".into(), |price| format!("{price} EUR"));
///     rsx! { Button { onclick: move |_| price.refetch(), "{label}" } }
/// }
///
/// assert_eq!(TestPage::new(price).text_after_reply(), "70 EUR");
/// ```
pub struct UseQuery<E: QueryEndpoint> {
    state: Memo<QueryState<E::Data, E::Error>>,
    by_data: Memo<ByData<E>>,
    hook: CopyValue<Hook<E>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Returns the query's data, its error, and whether it is fetching. Use it to show a spinner or
    /// a failure. A component that reads it renders again when any of those changes.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn status() -> Element {
    ///     let state = use_query(ShopQuery::price(7)).state();
    ///     rsx! { if state.is_fetching { "Fetching" } else { "Up to date" } }
    /// }
    ///
    /// let mut page = TestPage::new(status);
    /// assert_eq!(page.text(), "Fetching");
    /// assert_eq!(page.text_after_reply(), "Up to date");
    /// ```
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.state.cloned()
    }

    /// Returns the query's data, or `None` if there is none yet. Prefer it to
    /// [`state`](Self::state) in a component that shows no status: once there is data, the
    /// component renders again only when the data changes. With the endpoint option `keep_equal`, a
    /// refetch that brings equal data causes no render.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn price() -> Element {
    ///     let price = use_query(ShopQuery::price(7));
    ///     rsx! { if let Some(price) = price.data() { "{price} EUR" } }
    /// }
    ///
    /// assert_eq!(TestPage::new(price).text_after_reply(), "70 EUR");
    /// ```
    pub fn data(&self) -> Option<Arc<E::Data>> {
        self.by_data.cloned().0.data
    }

    /// Asks the server for the data again, unless a request is already on its way. Use it for a
    /// "refresh" button. The old data stays on screen meanwhile.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn visits() -> Element {
    ///     let visits = use_query(ShopQuery::visits());
    ///     let count = visits.data().unwrap_or_default();
    ///     rsx! { Button { onclick: move |_| visits.refetch(), "{count}" } }
    /// }
    ///
    /// let mut page = TestPage::new(visits);
    /// assert_eq!(page.text_after_reply(), "1");
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "2");
    /// ```
    pub fn refetch(&self) {
        self.hook.read().subscription().refetch();
    }

    /// Asks the server for the data again, and returns a future of the reply. Use it when a handler
    /// has to know how the refresh ended. A request that is already on its way is shared. If the
    /// query is skipped, the future ends as aborted.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn refresh() -> Element {
    ///     let price = use_query(ShopQuery::price(7));
    ///     let mut message = use_signal(|| "Refresh");
    ///     let onclick = move |_| async move {
    ///         let reply = price.fetch().await;
    ///         message.set(if reply.is_ok() { "Refreshed" } else { "Not refreshed" });
    ///     };
    ///     rsx! { Button { onclick, "{message}" } }
    /// }
    ///
    /// let mut page = TestPage::new(refresh);
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "Refreshed");
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        self.hook.read().subscription().fetch()
    }

    /// Drops the request that is on its way, if there is one, and sends a new one. Use it for a
    /// "try again" button.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn try_again() -> Element {
    ///     let price = use_query(ShopQuery::price(7));
    ///     rsx! { Button { onclick: move |_| price.restart(), "Try again" } }
    /// }
    ///
    /// let mut page = TestPage::new(try_again);
    /// page.text_after_reply();
    /// page.click();
    /// assert_eq!(page.client.activity().fetching, 1);
    /// ```
    pub fn restart(&self) {
        self.hook.read().subscription().restart();
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last loaded one, if there is one. Use it for a "load more" button
    /// on an infinite query.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn reviews() -> Element {
    ///     let reviews = use_query(ShopQuery::reviews()); // It starts at page 5.
    ///     let Some(pages) = reviews.data() else { return rsx! { "Loading" } };
    ///     rsx! {
    ///         for number in pages.params() { "Page {number}. " }
    ///         Button { onclick: move |_| reviews.next_page(), "More" }
    ///     }
    /// }
    ///
    /// let mut page = TestPage::new(reviews);
    /// assert_eq!(page.text_after_reply(), "Page 5. More");
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "Page 5. Page 6. More");
    /// ```
    pub fn next_page(&self) {
        self.hook.read().subscription().next_page();
    }

    /// Fetches the page before the first loaded one, if there is one. Use it for a list that starts
    /// in the middle, such as a chat.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn reviews() -> Element {
    ///     let reviews = use_query(ShopQuery::reviews()); // It starts at page 5.
    ///     let Some(pages) = reviews.data() else { return rsx! { "Loading" } };
    ///     rsx! {
    ///         Button { onclick: move |_| reviews.previous_page(), "Earlier" }
    ///         for number in pages.params() { ". Page {number}" }
    ///     }
    /// }
    ///
    /// let mut page = TestPage::new(reviews);
    /// assert_eq!(page.text_after_reply(), "Earlier. Page 5");
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "Earlier. Page 4. Page 5");
    /// ```
    pub fn previous_page(&self) {
        self.hook.read().subscription().previous_page();
    }
}

impl<E: QueryEndpoint> Clone for UseQuery<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: QueryEndpoint> Copy for UseQuery<E> {}
