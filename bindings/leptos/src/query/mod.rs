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

use slice_query::{Options, Pages, Query, QueryEndpoint, QueryState, Subscription};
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

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.0.act(Subscription::refetch);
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
