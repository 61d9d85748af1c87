//! Hooks for [`slice_query`] (feature `query`).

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

/// Makes a client on the first render, for this component and those below.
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

/// The client that [`use_client_provider`] or `use_app_provider` made.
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

/// Subscribes to a query until the component unmounts. It may be another at each render, or `None` to
/// skip it. A page from a server does not wait for it; `use_suspense_query` is the hook for that.
#[track_caller]
pub fn use_query<E: QueryEndpoint>(query: impl Into<Option<Query<E>>>) -> UseQuery<E> {
    use_query_with(query, Options::default())
}

/// Subscribes as [`use_query`] does, with polling or refetching.
#[track_caller]
pub fn use_query_with<E: QueryEndpoint>(
    query: impl Into<Option<Query<E>>>,
    options: Options,
) -> UseQuery<E> {
    use_subscription(query.into(), options, false)
}

/// A `Copy` handle to a component's query.
pub struct UseQuery<E: QueryEndpoint> {
    state: Memo<QueryState<E::Data, E::Error>>,
    by_data: Memo<ByData<E>>,
    hook: CopyValue<Hook<E>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Its data and status. Reading it is tracked.
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.state.cloned()
    }

    /// Its data. Reading it is tracked, and once there is data, the reader runs again only for other
    /// data. With `keep_equal`, a refetch that brings nothing new so costs it nothing.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use dioxus::prelude::*;
    /// # fn price() {
    /// let price = slice_dioxus::query::use_query(ShopQuery::price(7));
    /// _ = rsx! { if let Some(price) = price.data() { "{price} EUR" } };
    /// # }
    /// ```
    pub fn data(&self) -> Option<Arc<E::Data>> {
        self.by_data.cloned().0.data
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.hook.read().subscription().refetch();
    }

    /// Sends a request, unless one is open, and gives a future of the reply. Without a query, it ends
    /// as aborted.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use dioxus::prelude::*;
    /// # fn price() {
    /// let price = slice_dioxus::query::use_query(ShopQuery::price(7));
    /// let refresh = async move {
    ///     if let Err(error) = price.fetch().await {
    ///         println!("Not refreshed: {error}");
    ///     }
    /// };
    /// # }
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        self.hook.read().subscription().fetch()
    }

    /// Drops the open request, if there is one, and sends a new one. Use it for a "try again" button.
    ///
    /// ```
    /// # struct Shop;
    /// # #[slice_query::api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
    /// # }
    /// # use dioxus::prelude::*;
    /// # fn price() {
    /// let price = slice_dioxus::query::use_query(ShopQuery::price(7));
    /// _ = rsx! { button { onclick: move |_| price.restart(), "Try again" } };
    /// # }
    /// ```
    pub fn restart(&self) {
        self.hook.read().subscription().restart();
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last, if there is one.
    pub fn next_page(&self) {
        self.hook.read().subscription().next_page();
    }

    /// Fetches the page before the first, if there is one.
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
