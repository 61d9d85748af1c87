use super::previous::Previous;
use crate::cache::Entry;
use crate::endpoint::{EntryById, StateOf};
use crate::engine::{Interest, Key, Start, Step};
use crate::private::Direction;
use crate::{Api, Client, Pages, Query, QueryEndpoint, QueryState};
use slice_runtime::selector::{Map, map};
use std::{fmt, sync::Arc, time::Duration};

/// When a subscriber wants its entry fetched again. By default only an invalidation does that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) poll: Option<Duration>,
    pub(crate) on_focus: bool,
    pub(crate) on_reconnect: bool,
    /// The subscriber is not on screen, so it has no use for a stream of updates.
    pub(crate) is_passive: bool,
}

impl Options {
    pub(crate) const PASSIVE: Self =
        Self { poll: None, on_focus: false, on_reconnect: false, is_passive: true };

    /// This long after each reply. Among several subscribers, the shortest interval counts.
    pub fn poll(self, interval: impl Into<Option<Duration>>) -> Self {
        Self { poll: interval.into(), ..self }
    }

    /// When the app gains focus, unless its data is younger than a `stale_after`.
    pub fn refetch_on_focus(self) -> Self {
        Self { on_focus: true, ..self }
    }

    /// When the network is back, unless its data is younger than a `stale_after`.
    pub fn refetch_on_reconnect(self) -> Self {
        Self { on_reconnect: true, ..self }
    }
}

/// Counts as a user of an entry until it is dropped.
pub(super) struct Hold<A: Api> {
    client: Client<A>,
    key: Key<A>,
    interest: Interest,
}

impl<A: Api> Hold<A> {
    fn subscribed(client: &Client<A>, key: Key<A>, options: Options, start: Start) -> Self {
        let interest = Interest::Subscribed(options);
        if !client.0.try_quietly(|step| step.add_user_quietly(&key, interest)) {
            let key = key.clone();
            client.0.step(move |step| step.add_user(&key, interest, start));
        }
        Self { client: client.clone(), key, interest }
    }

    /// `then` runs in the same step.
    pub(super) fn awaited(
        client: &Client<A>,
        key: Key<A>,
        then: impl FnOnce(&mut Step<'_, A>, &Key<A>) + Send + 'static,
    ) -> Self {
        let own = key.clone();
        client.0.step(move |step| {
            step.add_user(&own, Interest::Awaited, Start::AsUsual);
            then(step, &own);
        });
        Self { client: client.clone(), key, interest: Interest::Awaited }
    }
}

impl<A: Api> Drop for Hold<A> {
    fn drop(&mut self) {
        let Self { client, key, interest } = &*self;
        let quietly = |step: &mut Step<'_, A>| {
            step.remove_user(key, *interest);
            true
        };
        if !client.0.try_quietly(quietly) {
            let (key, interest) = (key.clone(), *interest);
            client.0.step(move |step| step.remove_user(&key, interest));
        }
    }
}

type Found<E> = Option<Option<Entry<E>>>;

/// Keeps an entry in the cache and up to date. Dropping it unsubscribes.
#[must_use = "dropping a subscription unsubscribes; keep it for as long as the data is shown"]
pub struct Subscription<E: QueryEndpoint> {
    client: Client<E::Api>,
    options: Options,
    current: Option<(Query<E>, Hold<E::Api>)>,
    previous: Option<Arc<Previous<E>>>,
}

impl<E: QueryEndpoint> Subscription<E> {
    pub(super) fn new(client: Client<E::Api>, query: Option<Query<E>>, options: Options) -> Self {
        let mut subscription = Self { client, options, current: None, previous: None };
        subscription.hold(query, Start::AsUsual);
        subscription
    }

    /// The new hold comes before the old one goes, so an entry that stays is never unused.
    fn hold(&mut self, query: Option<Query<E>>, start: Start) {
        self.current = query.map(|query| {
            (query.clone(), Hold::subscribed(&self.client, Key::new(query), self.options, start))
        });
    }

    /// Takes another query, other options or both, in one step.
    pub(crate) fn change(&mut self, query: Option<Query<E>>, options: Options, start: Start) {
        if query.as_ref() != self.query() {
            let shown = self.query().and_then(|query| Previous::take(&self.client, query));
            self.previous = shown.map(Arc::new).or(self.previous.take());
        } else if options == self.options {
            return;
        }
        self.options = options;
        self.hold(query, start);
    }

    /// Keeps `guard` until the open request ends. It is given back if there is none, or if the
    /// client is busy.
    pub(crate) fn keep_during_request<G: Send + 'static>(&self, guard: G) -> Option<G> {
        let mut guard = Some(guard);
        if let Some((_, hold)) = &self.current {
            self.client.0.try_quietly(|step| {
                step.keep_during_request(&hold.key, &mut guard);
                true
            });
        }
        guard
    }

    pub(crate) fn is_passive(&self) -> bool {
        self.options.is_passive
    }

    /// The client that made it.
    pub fn client(&self) -> &Client<E::Api> {
        &self.client
    }

    /// What it is subscribed to.
    pub fn query(&self) -> Option<&Query<E>> {
        self.current.as_ref().map(|(query, _)| query)
    }

    /// Subscribes to another query, or with `None` to nothing. Until the new one has data, the old
    /// one's is in [`QueryState::previous`].
    pub fn switch(&mut self, query: impl Into<Option<Query<E>>>) {
        self.change(query.into(), self.options, Start::AsUsual);
    }

    /// Changes when the entry is fetched again.
    pub fn set_options(&mut self, options: Options) {
        self.change(self.query().cloned(), options, Start::AsUsual);
    }

    /// The entry's data and status now.
    pub fn state(&self) -> StateOf<E> {
        let read =
            |query: &Query<E>| self.client.0.host.read(|cache| QueryState::of(query.entry(cache)));
        with_previous(
            self.query().and_then(read).unwrap_or_else(|| QueryState::of::<E>(None)),
            &self.previous,
        )
    }

    /// A selector of that [`state`](Self::state), to watch. A switch needs a new one.
    pub fn selector(
        &self,
    ) -> Map<Option<EntryById<E>>, impl Fn(Found<E>) -> StateOf<E> + Clone + Send + Sync + use<E>>
    {
        let (previous, is_skipped) = (self.previous.clone(), self.current.is_none());
        // With no query, it watches the earlier one's entry, so that a reset still wakes it.
        let watched = self.query().or(self.previous.as_ref().map(|previous| &previous.query));
        map(watched.map(Query::entry_selector), move |entry: Found<E>| {
            let entry = entry.flatten().filter(|_| !is_skipped);
            with_previous(QueryState::of(entry.as_ref()), &previous)
        })
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.request(Direction::All);
    }

    fn request(&self, direction: Direction) {
        self.current.iter().for_each(|(_, hold)| self.client.request(hold.key.clone(), direction));
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> Subscription<E> {
    /// Fetches the page after the last, if there is one. Beyond `max_pages`, the first is dropped.
    pub fn next_page(&self) {
        if self.state().data.is_some_and(|pages| pages.has_next()) {
            self.request(Direction::Next);
        }
    }

    /// The same before the first.
    pub fn previous_page(&self) {
        if self.state().data.is_some_and(|pages| pages.has_previous()) {
            self.request(Direction::Previous);
        }
    }
}

fn with_previous<E: QueryEndpoint>(
    state: StateOf<E>,
    previous: &Option<Arc<Previous<E>>>,
) -> StateOf<E> {
    let previous = previous.as_ref().filter(|_| state.data.is_none());
    QueryState { previous: previous.and_then(|previous| previous.data()), ..state }
}

impl<E: QueryEndpoint> fmt::Debug for Subscription<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Subscription").field(&self.query()).finish()
    }
}
