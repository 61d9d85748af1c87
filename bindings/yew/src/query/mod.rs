//! Hooks for [`slice_query`] (feature `query`). Provide the client with Yew's `ContextProvider`, or
//! give the API to an `AppProvider`.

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

/// The client of the nearest `ContextProvider<Client<A>>`, or the one that an `AppProvider` made.
///
/// # Panics
///
/// If there is none.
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

/// A hook that subscribes to a query until the component unmounts. It may be another at each render,
/// or `None` to skip it. A page from a server does not wait for it; `use_suspense_query` is the hook
/// for that.
#[track_caller]
pub fn use_query<'hook, E, Q>(query: Q) -> impl 'hook + Hook<Output = UseQuery<E>>
where
    E: QueryEndpoint + 'hook,
    Q: Into<Option<Query<E>>> + 'hook,
{
    use_query_with(query, Options::default())
}

/// A hook that subscribes as [`use_query`] does, with polling or refetching.
// Yew's `#[hook]` would hide the place of the call, by which a page knows what it rendered there.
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

/// A component's query, as it was at this render. Once the component is gone, its methods do nothing.
pub struct UseQuery<E: QueryEndpoint> {
    state: QueryState<E::Data, E::Error>,
    follower: Rc<RefCell<Follower<E>>>,
    reads: Rc<Cell<Reads>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Its data and status.
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.reads.set(Reads::Status);
        self.state.clone()
    }

    /// Its data. If a component calls this and never [`state`](Self::state), then once there is data
    /// it renders again only for other data. With `keep_equal`, a refetch that brings nothing new so
    /// costs it nothing.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use yew::prelude::*;
    /// # #[hook] fn use_price() {
    /// let price = slice_yew::query::use_query(ShopQuery::price(7));
    /// html! { if let Some(price) = price.data() { {format!("{price} EUR")} } };
    /// # }
    /// ```
    pub fn data(&self) -> Option<Arc<E::Data>> {
        if self.reads.get() == Reads::Nothing {
            self.reads.set(Reads::Data);
        }
        self.state.data.clone()
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.follower.borrow().subscription().refetch();
    }

    /// Sends a request, unless one is open, and gives a future of the reply. Without a query, it ends
    /// as aborted.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use yew::prelude::*;
    /// # #[hook] fn use_price() {
    /// let price = slice_yew::query::use_query(ShopQuery::price(7));
    /// let refresh = async move {
    ///     if let Err(error) = price.fetch().await {
    ///         println!("Not refreshed: {error}");
    ///     }
    /// };
    /// # }
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        self.follower.borrow().subscription().fetch()
    }

    /// Drops the open request, if there is one, and sends a new one. Use it for a "try again" button.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use yew::prelude::*;
    /// # #[hook] fn use_price() {
    /// let price = slice_yew::query::use_query(ShopQuery::price(7));
    /// html! { <button onclick={move |_| price.restart()}>{"Try again"}</button> };
    /// # }
    /// ```
    pub fn restart(&self) {
        self.follower.borrow().subscription().restart();
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last, if there is one.
    pub fn next_page(&self) {
        self.follower.borrow().subscription().next_page();
    }

    /// Fetches the page before the first, if there is one.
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
