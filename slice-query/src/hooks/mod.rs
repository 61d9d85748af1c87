//! What the query hooks of the three UI bindings have in common. An app does not name these.

mod rendered;

pub use rendered::{
    CacheJson, first_recorded, has_answer, loading, record, recorded, take_in, take_in_all,
};

use crate::cache::is_same;
use crate::engine::Start;
use crate::{
    Api, Client, Endpoint, Options, Query, QueryEndpoint, QueryError, QueryState, Reply,
    Subscription,
};
use std::sync::Arc;

/// The data and status of a query of the endpoint `E`.
pub type StateOf<E> = QueryState<<E as Endpoint>::Data, <E as Endpoint>::Error>;

/// The data of a query, or the reason why it has none.
pub type Outcome<E> = Result<Arc<<E as Endpoint>::Data>, QueryError<<E as Endpoint>::Error>>;

/// What a hook says when it is given a client from `Client::local`.
pub const LOCAL_CLIENT: &str = "the hooks need a client on a `Store`, from `Client::new`; for \
    endpoints whose futures are not `Send`, keep the `Store` and write `#[api(local)]`";

/// Where a component is in its life.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// A server renders it, once. It does not poll or stream, and a recent reply counts as fresh.
    Server,
    /// It has its first render in a browser, which may have to match a server's HTML. It fetches
    /// only what the cache has no answer for, and leaves the rest until it is mounted.
    Mounting,
    /// It is on screen.
    Mounted,
}

/// A hook's subscription, which follows the hook's arguments.
pub struct Follower<E: QueryEndpoint> {
    subscription: Subscription<E>,
    /// Whether the hook took a cached answer before it was mounted, without checking that the answer is
    /// fresh. Mounting then makes that check.
    has_put_off_fetch: bool,
}

impl<E: QueryEndpoint> Follower<E> {
    /// A follower of nothing yet.
    pub fn new(client: &Client<E::Api>) -> Self {
        Self { subscription: client.subscribe(None), has_put_off_fetch: false }
    }

    /// Its subscription.
    pub fn subscription(&self) -> &Subscription<E> {
        &self.subscription
    }

    /// Subscribes to `query` in the way that suits `phase`. It does nothing if nothing has changed.
    pub fn follow(&mut self, query: Option<Query<E>>, options: Options, phase: Phase) {
        let is_new = query.as_ref() != self.subscription.query();
        if phase == Phase::Mounted {
            let has_asked = !is_new && self.subscription.is_passive() && !self.has_put_off_fetch;
            let start = if has_asked { Start::UnlessAnswered } else { Start::AsUsual };
            self.subscription.change(query, options, start);
        } else if is_new {
            let start =
                if phase == Phase::Server { Start::OnServer } else { Start::UnlessAnswered };
            self.subscription.change(query, Options::PASSIVE, start);
            self.has_put_off_fetch = !self.subscription.state().is_fetching;
        }
    }

    /// Follows `query` for a component that has just come on screen. Returns whether the component has
    /// to render again, because mounting gave it a placeholder.
    pub fn mount(&mut self, query: Option<Query<E>>, options: Options) -> bool {
        let was_passive = self.subscription.is_passive();
        self.follow(query, options, Phase::Mounted);
        was_passive && self.subscription.state().placeholder.is_some()
    }

    /// Keeps `guard` until the open request ends, which costs less than watching the store. The
    /// guard may be dropped while the store is held. It is given back if this could not be arranged.
    pub fn keep_during_request<G: Send + 'static>(&self, guard: G) -> Option<G> {
        self.subscription.keep_during_request(guard)
    }

    /// Subscribes after hydration. The cache first takes in the answer that the server `rendered`,
    /// and a failure there is not tried again.
    pub fn resume(
        &mut self,
        query: Option<Query<E>>,
        options: Options,
        rendered: Option<StateOf<E>>,
    ) {
        if let (Some(query), Some(state)) = (query.clone(), rendered) {
            take_in(self.subscription.client(), query, state);
        }
        self.subscription.change(query, options, Start::UnlessFailed);
    }

    /// Unsubscribes, when the component unmounts. Someone may still hold the hook's handle.
    pub fn end(&mut self) {
        *self = Self::new(self.subscription.client());
    }
}

/// Decides whether a suspending hook has something to show.
pub struct Readiness<E: QueryEndpoint> {
    /// The query whose outcome the hook gave last.
    shown: Option<Query<E>>,
}

impl<E: QueryEndpoint> Readiness<E> {
    /// The outcome that `state` stands for, or `None` while the hook has to wait.
    pub fn outcome(&mut self, query: &Query<E>, state: &StateOf<E>) -> Option<Outcome<E>> {
        let outcome = match (&state.data, &state.error) {
            (Some(data), _) => Ok(data.clone()),
            // An error that the hook has shown stays during a refetch. A hook that has not shown it
            // waits for the refetch.
            (None, Some(error)) if !state.is_fetching || self.has_shown(query) => {
                Err(error.clone())
            }
            // The entry is there, and its request was cancelled.
            (None, None) if !state.is_fetching && state.updated_at.is_some() => {
                Err(QueryError::Aborted)
            }
            (None, _) => return None,
        };
        if !self.has_shown(query) {
            self.shown = Some(query.clone());
        }
        Some(outcome)
    }

    /// Whether the last outcome was that of `query`.
    pub fn has_shown(&self, query: &Query<E>) -> bool {
        self.shown.as_ref() == Some(query)
    }
}

impl<E: QueryEndpoint> Default for Readiness<E> {
    fn default() -> Self {
        Self { shown: None }
    }
}

/// A query's state for a reader of its data. While it has data, it equals any state with the same
/// data, so a refetch that brings nothing new does not wake that reader.
pub struct ByData<E: QueryEndpoint>(pub StateOf<E>);

impl<E: QueryEndpoint> Clone for ByData<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E: QueryEndpoint> PartialEq for ByData<E> {
    fn eq(&self, other: &Self) -> bool {
        if self.0.data.is_some() { is_same(&self.0.data, &other.0.data) } else { self.0 == other.0 }
    }
}

/// The reply for a hook whose component is gone.
pub fn aborted<E: QueryEndpoint>() -> Reply<E> {
    Reply::aborted()
}

/// Cancels every query that `client` has open, since the page that it served has ended.
pub fn cancel_queries<A: Api>(client: &Client<A>) {
    if !client.engine.try_quietly(|step| step.open_queries().is_empty()) {
        client.engine.step(|step| step.open_queries().iter().for_each(|key| step.cancel(key)));
    }
}
