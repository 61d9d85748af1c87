//! The hooks for a query that a `<Suspense>` boundary waits for.

use super::UseQuery;
use super::argument::{self, query_or_blocker};
use super::client::page_of;
use super::hold::Hold;
use super::status::{History, Status};
use super::subscription::{Hook, Wanted};
use super::until::until;
use crate::reactive::{has_effects, is_server, use_context};
use reactive_graph::computed::ArcMemo;
use reactive_graph::computed::suspense::{LocalResourceNotifier, SuspenseContext};
use reactive_graph::graph::{Observer, untrack};
use reactive_graph::owner::Owner;
use reactive_graph::traits::{Get, GetValue};
use reactive_graph::wrappers::read::Signal;
use serde::{Serialize, de::DeserializeOwned};
use slice_query::hooks::{Outcome, Readiness};
use slice_query::{Api, Options, Query, QueryEndpoint, QueryError};
use std::sync::{Arc, Mutex};
use std::{ops::Deref, pin::Pin};

/// Subscribes to a query that the page waits for (feature `fullstack`). A server puts its data in
/// the HTML, and the browser starts from that with no second request.
///
/// `query` may read signals, and gives `None` to skip it. The API needs `#[api(serde)]`.
///
/// ```
#[doc = include_str!("example.txt")]
/// let item = RwSignal::new(7);
/// let price = use_suspense_query(move || ShopQuery::price(item.get()));
/// // In a view: <Suspense fallback=|| "Loading">{label}</Suspense>
/// let label = move || price.get().map(|price| price.map(|price| format!("{price} EUR")));
/// assert_eq!(label(), None);
/// # answer();
/// // Once the server has answered:
/// assert_eq!(label(), Some(Ok("70 EUR".into())));
/// ```
///
/// Once the query has data, it is an ordinary subscription, and a refetch shows no fallback.
#[track_caller]
pub fn use_suspense_query<E, Q>(
    query: impl Fn() -> Q + Send + Sync + 'static,
) -> UseSuspenseQuery<E>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
    Q: Into<Option<Query<E>>>,
{
    use_suspense_query_with(query, Options::default)
}

/// Waits for a query as [`use_suspense_query`] does, with [`Options`]. Use it to poll or to refetch
/// once the page is in a browser.
///
/// ```
#[doc = include_str!("example.txt")]
/// let on_focus = || Options::default().refetch_on_focus();
/// let price = use_suspense_query_with(|| ShopQuery::price(7), on_focus);
/// # answer();
/// // Once the server has answered:
/// use_client::<Shop>().focused();
/// assert!(price.state().is_fetching);
/// ```
#[track_caller]
pub fn use_suspense_query_with<E, Q>(
    query: impl Fn() -> Q + Send + Sync + 'static,
    options: impl Fn() -> Options + Send + Sync + 'static,
) -> UseSuspenseQuery<E>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
    Q: Into<Option<Query<E>>>,
{
    let hook = Hook::new(move || {
        let (query, blocker) = query_or_blocker(|| query().into());
        Wanted { query, options: options(), blocker }
    });
    let history = Mutex::new(History::new());
    let status = move || Status::of(hook, &history);
    let status = if is_server() {
        let deferred = page_of::<E::Api>().map(|page| page.deferred).unwrap_or_default();
        deferred.add(move || hook.start());
        Signal::derive(move || {
            deferred.start();
            status()
        })
    } else {
        hook.start();
        Signal::derive(crate::select::echo::reader(ArcMemo::new(move |_| status())))
    };
    UseSuspenseQuery { query: UseQuery(hook), status }
}

/// A `Copy` handle to a query that the page waits for. Read it with [`get`](Self::get), or await it
/// in a `Suspend`. Its other methods are those of [`UseQuery`].
///
/// Awaiting a query that is skipped gives [`QueryError::Aborted`].
pub struct UseSuspenseQuery<E: QueryEndpoint> {
    query: UseQuery<E>,
    status: Signal<Status<E>>,
}

impl<E: QueryEndpoint> UseSuspenseQuery<E> {
    /// Returns the query's data, or its error if it has no data. Reading it is tracked.
    ///
    /// While the query loads, the nearest `<Suspense>` waits, and this gives `None`. After its
    /// argument has changed it gives the earlier data instead, which a `<Transition>` keeps
    /// showing. If a refetch fails, the data stays, and the error is in [`state`](UseQuery::state).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = use_suspense_query(|| ShopQuery::price(7));
    /// assert_eq!(price.get(), None);
    /// # answer();
    /// // Once the server has answered:
    /// assert_eq!(price.get(), Some(Ok(70.into())));
    /// ```
    #[track_caller]
    #[expect(clippy::type_complexity, reason = "an alias would hide what the caller matches on")]
    pub fn get(&self) -> Option<Result<Arc<E::Data>, QueryError<E::Error>>> {
        let status = self.status.try_get()?;
        let Some(boundary) = use_context::<SuspenseContext>() else { return self.glance(status) };
        match status {
            Status::Waiting { .. } => self.hold(&boundary),
            Status::LeftToBrowser => _ = leave_boundary_to_browser(),
            Status::Skipped | Status::Ready(_) => {}
        }
        shown(status)
    }

    /// Returns what a read outside any boundary shows. Nothing waits for such a read, so a server
    /// may render it before the answer comes, and hydration has to show the same.
    #[track_caller]
    fn glance(&self, status: Status<E>) -> Option<Outcome<E>> {
        let hook = self.query.0;
        let (wanted, state) = untrack(|| hook.current.try_get())?;
        let (Some(query), Some(shared)) = (wanted.query, hook.shared.try_get_value()) else {
            return shown(status);
        };
        let seen = shared.glance(&query, state.clone());
        if shared.is_server || seen != state {
            return Readiness::default().outcome(&query, &seen);
        }
        shown(status)
    }

    /// Has `boundary` wait until the query has an outcome, or its component is gone.
    fn hold(&self, boundary: &SuspenseContext) {
        let (task, settled) = (boundary.task_id(), self.settled());
        match self.query.0.shared.try_get_value().filter(|shared| shared.is_server) {
            Some(shared) => {
                let hold = Hold { recheck: shared.recheck.clone(), _task: task };
                if let Some(hold) = shared.keep_during_request(hold) {
                    reactive_graph::spawn(keep_until(settled, hold));
                }
            }
            None if has_effects() => reactive_graph::spawn_local(keep_until(settled, task)),
            None => reactive_graph::spawn(keep_until(settled, task)),
        }
    }

    /// Waits until the hook stops waiting, and returns its outcome. Returns `None` if the query is
    /// left to the browser.
    async fn settled(self) -> Option<Outcome<E>> {
        until(|| match self.status.try_get() {
            Some(Status::Waiting { .. }) => None,
            Some(Status::LeftToBrowser) => Some(None),
            Some(Status::Ready(outcome)) => Some(Some(outcome)),
            Some(Status::Skipped) | None => Some(Some(Err(QueryError::Aborted))),
        })
        .await
    }

    /// Has a server hold back the start of its response until the query has an outcome, as
    /// `Resource::new_blocking` does. Use it in a route with `SsrMode::PartiallyBlocked`.
    ///
    /// ```no_run
    /// # struct Shop;
    /// # #[slice_query::api(serde)] impl Shop {
    /// #     #[query] async fn title(&self, item: u32) -> Result<String, String> { todo!() }
    /// # }
    /// # use slice_leptos::query::use_suspense_query;
    /// let title = use_suspense_query(|| ShopQuery::title(7)).blocking();
    /// ```
    #[must_use]
    pub fn blocking(self) -> Self {
        if is_server()
            && let Some(context) = Owner::current_shared_context()
        {
            // The response's own task polls this future. That task has no owner, and without this
            // request's it might not find the request's signals.
            let owner = Owner::current().map(|owner| owner.downgrade());
            let mut outcome = Box::pin(self.settled());
            context.defer_stream(Box::pin(std::future::poll_fn(move |cx| {
                match owner.as_ref().and_then(|owner| owner.upgrade()) {
                    Some(owner) => owner.with(|| outcome.as_mut().poll(cx).map(drop)),
                    None => std::task::Poll::Ready(()),
                }
            })));
        }
        self
    }
}

fn shown<E: QueryEndpoint>(status: Status<E>) -> Option<Outcome<E>> {
    match status {
        Status::Ready(outcome) => Some(outcome),
        Status::Waiting { earlier } if !argument::is_being_made() => earlier.map(Ok),
        _ => None,
    }
}

/// Has a server send the nearest boundary's fallback, as a `LocalResource` does. Returns whether
/// there is such a boundary.
fn leave_boundary_to_browser() -> bool {
    use_context::<LocalResourceNotifier>().map(|mut boundary| boundary.notify()).is_some()
}

async fn keep_until<G>(end: impl Future, guard: G) {
    end.await;
    drop(guard);
}

impl<E: QueryEndpoint> IntoFuture for UseSuspenseQuery<E> {
    type Output = Result<Arc<E::Data>, QueryError<E::Error>>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + Send + Sync>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            let outcome = match self.settled().await {
                Some(outcome) => outcome,
                None if leave_boundary_to_browser() => std::future::pending().await,
                None => Err(QueryError::Aborted),
            };
            // This read subscribes the `Suspend` that awaits the query, so that it runs again on a
            // change.
            if Observer::get().is_some() {
                self.status.try_get();
            }
            outcome
        })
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
