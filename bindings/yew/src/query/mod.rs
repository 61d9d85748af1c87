//! Hooks that give a component data from [`slice_query`]'s cache (feature `query`).
//!
//! Provide the client with Yew's `ContextProvider`, or give the API to an `AppProvider`. Then read
//! with [`use_query`], and write with [`use_mutation`].
//!
//! The examples share an API called `Shop`. Their `TestPage` provides the client and renders the
//! page, and `text_after_reply` first lets the fake server answer.

mod mutation;
mod subscription;
#[cfg(feature = "fullstack")]
mod suspense;

pub use mutation::{UseMutation, use_mutation};
#[cfg(feature = "fullstack")]
pub use suspense::{UseSuspenseQuery, use_suspense_query, use_suspense_query_with};

use slice_query::hooks::Follower;
use slice_query::{Api, Client, Options, Pages, Query, QueryEndpoint, QueryState, Reply};
use slice_runtime::Scope;
use std::cell::{Cell, RefCell};
use std::{panic::Location, rc::Rc, sync::Arc};
use subscription::{Reads, Request, use_subscription};
use yew::prelude::*;

/// A hook that returns the client of the nearest `ContextProvider<Client<A>>`, or the one that an
/// `AppProvider` made. Use it to prefetch, to invalidate, or to await a mutation.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Link() -> Html {
///     let client = use_client::<Shop>();
///     let onclick = move |_| client.prefetch(ShopQuery::price(7));
///     html! { <Button {onclick}>{"Details"}</Button> }
/// }
///
/// let page = TestPage::new(html! { <Link /> });
/// page.click();
/// assert_eq!(page.client.activity().fetching, 1);
/// ```
///
/// # Panics
///
/// If no component above has provided a client for this API.
#[hook]
pub fn use_client<A>() -> Client<A>
where
    A: Api,
{
    let client = use_context();
    #[cfg(feature = "fullstack")]
    let page = use_context::<slice_fullstack::page::Page>();
    #[cfg(feature = "fullstack")]
    let client = client.or_else(|| Some(page?.api::<A>()?.client().clone()));
    client.unwrap_or_else(|| {
        panic!(
            "there is no client of `{}` here; put a `ContextProvider` above, or give the API to an `AppProvider`",
            std::any::type_name::<A>()
        )
    })
}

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
/// fn Price() -> Html {
///     let price = use_query(ShopQuery::price(7));
///     match price.data() {
///         Some(price) => html! { {format!("{price} EUR")} },
///         None => html! { {"Loading"} },
///     }
/// }
///
/// let page = TestPage::new(html! { <Price /> });
/// assert_eq!(page.text(), "Loading");
/// assert_eq!(page.text_after_reply(), "70 EUR");
/// ```
#[track_caller]
pub fn use_query<'hook, E, Q>(query: Q) -> impl 'hook + Hook<Output = UseQuery<E>>
where
    E: QueryEndpoint + 'hook,
    Q: Into<Option<Query<E>>> + 'hook,
{
    use_query_with(query, Options::default())
}

/// A hook that subscribes to a query as [`use_query`] does, with [`Options`]. Use it to poll, or to
/// refetch when the window gets the focus or the network comes back.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Visits() -> Html {
///     let every_minute = Options::default().poll(std::time::Duration::from_secs(60));
///     let visits = use_query_with(ShopQuery::visits(), every_minute);
///     html! { if let Some(count) = visits.data() { {*count} } }
/// }
///
/// assert_eq!(TestPage::new(html! { <Visits /> }).text_after_reply(), "1");
/// ```
// This is written without Yew's `#[hook]`, which would hide the caller's location. A page uses that
// location to match what the server rendered with what the browser hydrates.
#[track_caller]
pub fn use_query_with<'hook, E, Q>(
    query: Q,
    options: Options,
) -> impl 'hook + Hook<Output = UseQuery<E>>
where
    E: QueryEndpoint + 'hook,
    Q: Into<Option<Query<E>>> + 'hook,
{
    let call = Location::caller();
    use_subscription(Request { query: query.into(), options, call, suspends: false, sent: None })
}

/// A component's query as it was at this render, from [`use_query`]. The view reads the data from
/// it, and a callback may keep a clone to ask for more. Once the component is gone, its methods
/// send no requests.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Price() -> Html {
///     let price = use_query(ShopQuery::price(7));
///     let label = price.data().map_or("Loading".into(), |price| format!("{price} EUR"));
///     html! { <Button onclick={move |_| price.refetch()}>{label}</Button> }
/// }
///
/// assert_eq!(TestPage::new(html! { <Price /> }).text_after_reply(), "70 EUR");
/// ```
pub struct UseQuery<E: QueryEndpoint> {
    state: QueryState<E::Data, E::Error>,
    follower: Rc<RefCell<Follower<E>>>,
    reads: Rc<Cell<Reads>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Returns the query's data, its error, and whether it is fetching. Use it to show a spinner or
    /// a failure. A component that calls it renders again when any of those changes.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Status() -> Html {
    ///     let state = use_query(ShopQuery::price(7)).state();
    ///     html! { if state.is_loading() { {"Loading"} } else { {"Ready"} } }
    /// }
    ///
    /// let page = TestPage::new(html! { <Status /> });
    /// assert_eq!(page.text(), "Loading");
    /// assert_eq!(page.text_after_reply(), "Ready");
    /// ```
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.reads.set(Reads::Status);
        self.state.clone()
    }

    /// Returns the query's data, or `None` if there is none yet. If a component calls this and
    /// never [`state`](Self::state), then once there is data it renders again only when the data
    /// changes. With the endpoint option `keep_equal`, a refetch that brings equal data causes no
    /// render.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Price() -> Html {
    ///     let price = use_query(ShopQuery::price(7));
    ///     html! { if let Some(price) = price.data() { {format!("{price} EUR")} } }
    /// }
    ///
    /// assert_eq!(TestPage::new(html! { <Price /> }).text_after_reply(), "70 EUR");
    /// ```
    pub fn data(&self) -> Option<Arc<E::Data>> {
        if self.reads.get() == Reads::Nothing {
            self.reads.set(Reads::Data);
        }
        self.state.data.clone()
    }

    /// Asks the server for the data again, unless a request is already on its way. Use it for a
    /// "refresh" button. The old data stays on screen meanwhile.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Visits() -> Html {
    ///     let visits = use_query(ShopQuery::visits());
    ///     let count = *visits.data().unwrap_or_default();
    ///     html! { <Button onclick={move |_| visits.refetch()}>{count}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Visits /> });
    /// assert_eq!(page.text_after_reply(), "1");
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "2");
    /// ```
    pub fn refetch(&self) {
        self.follower.borrow().subscription().refetch();
    }

    /// Asks the server for the data again, and returns a future of the reply. Use it when a handler
    /// has to know how the refresh ended. A request that is already on its way is shared. If the
    /// query is skipped, the future ends as aborted.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Refresh() -> Html {
    ///     let price = use_query(ShopQuery::price(7));
    ///     let onclick = move |_| {
    ///         let reply = price.fetch();
    ///         yew::platform::spawn_local(async move {
    ///             if let Err(error) = reply.await {
    ///                 println!("Not refreshed: {error}");
    ///             }
    ///         });
    ///     };
    ///     html! { <Button {onclick}>{"Refresh"}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Refresh /> });
    /// page.text_after_reply();
    /// page.click();
    /// assert_eq!(page.client.activity().fetching, 1);
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        self.follower.borrow().subscription().fetch()
    }

    /// Drops the request that is on its way, if there is one, and sends a new one. Use it for a
    /// "try again" button.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn TryAgain() -> Html {
    ///     let price = use_query(ShopQuery::price(7));
    ///     html! { <Button onclick={move |_| price.restart()}>{"Try again"}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <TryAgain /> });
    /// page.text_after_reply();
    /// page.click();
    /// assert_eq!(page.client.activity().fetching, 1);
    /// ```
    pub fn restart(&self) {
        self.follower.borrow().subscription().restart();
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last loaded one, if there is one. Use it for a "load more" button
    /// on an infinite query.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Reviews() -> Html {
    ///     let reviews = use_query(ShopQuery::reviews()); // It starts at page 5.
    ///     let Some(pages) = reviews.data() else { return html! { {"Loading"} } };
    ///     let label = format!("Pages {:?}", Vec::from_iter(pages.params()));
    ///     html! { <Button onclick={move |_| reviews.next_page()}>{label}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Reviews /> });
    /// assert_eq!(page.text_after_reply(), "Pages [5]");
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "Pages [5, 6]");
    /// ```
    pub fn next_page(&self) {
        self.follower.borrow().subscription().next_page();
    }

    /// Fetches the page before the first loaded one, if there is one. Use it for a list that starts
    /// in the middle, such as a chat.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Reviews() -> Html {
    ///     let reviews = use_query(ShopQuery::reviews()); // It starts at page 5.
    ///     let Some(pages) = reviews.data() else { return html! { {"Loading"} } };
    ///     let label = format!("Pages {:?}", Vec::from_iter(pages.params()));
    ///     html! { <Button onclick={move |_| reviews.previous_page()}>{label}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Reviews /> });
    /// assert_eq!(page.text_after_reply(), "Pages [5]");
    /// page.click();
    /// assert_eq!(page.text_after_reply(), "Pages [4, 5]");
    /// ```
    pub fn previous_page(&self) {
        self.follower.borrow().subscription().previous_page();
    }
}

impl<E: QueryEndpoint> Clone for UseQuery<E> {
    fn clone(&self) -> Self {
        Self {
            state: self.state.clone(),
            follower: self.follower.clone(),
            reads: self.reads.clone(),
        }
    }
}
