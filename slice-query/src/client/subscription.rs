use super::hold::{Hold, Previous, stand_in};
use crate::cache::Entry;
use crate::endpoint::{EntryById, StateOf};
use crate::engine::Start;
use crate::erased::{Key, borrowed};
use crate::private::{Direction, QueryDef};
use crate::{Client, Pages, Query, QueryEndpoint, QueryState};
use slice_runtime::entities::by_id;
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

    /// Fetches this long after each reply. Among several subscribers, the shortest interval counts.
    /// `None` and zero both mean that it does not poll.
    pub fn poll(self, interval: impl Into<Option<Duration>>) -> Self {
        Self { poll: interval.into().filter(|interval| !interval.is_zero()), ..self }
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

type Found = Option<Option<Entry>>;

/// Keeps an entry in the cache and up to date. Dropping it unsubscribes.
#[must_use = "dropping a subscription unsubscribes; keep it for as long as the data is shown"]
pub struct Subscription<E: QueryEndpoint> {
    client: Client<E::Api>,
    options: Options,
    query: Option<Query<E>>,
    hold: Option<Hold>,
    previous: Option<Arc<Previous>>,
}

impl<E: QueryEndpoint> Subscription<E> {
    pub(super) fn new(client: Client<E::Api>, query: Option<Query<E>>, options: Options) -> Self {
        let mut subscription = Self { client, options, query, hold: None, previous: None };
        subscription.renew_hold(Start::AsUsual);
        subscription
    }

    /// The new hold comes before the old one goes, so an entry that stays is never unused.
    fn renew_hold(&mut self, start: Start) {
        let Some(query) = &self.query else { return self.hold = None };
        let key = query.clone().into_key();
        self.hold = Some(Hold::subscribed(&self.client.engine, key, self.options, start));
    }

    /// Takes another query, other options or both, in one step.
    pub(crate) fn change(&mut self, query: Option<Query<E>>, options: Options, start: Start) {
        if query != self.query {
            self.previous = self.hold.as_ref().and_then(Hold::previous).or(self.previous.take());
        } else if options == self.options {
            return;
        }
        self.query = query;
        self.options = options;
        self.renew_hold(start);
    }

    /// Keeps `guard` until the open request ends. It is given back if there is none, or if the
    /// client is busy.
    pub(crate) fn keep_during_request<G: Send + 'static>(&self, guard: G) -> Option<G> {
        let mut guard = Some(guard);
        if let Some(hold) = &self.hold {
            hold.keep_during_request(&mut || Box::new(guard.take()));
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
        self.query.as_ref()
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
        let entry = self.hold.as_ref().and_then(Hold::entry);
        QueryState::with_previous(entry.as_ref(), stand_in(&self.previous, entry.as_ref()))
    }

    /// A selector of that [`state`](Self::state), to watch. A switch needs a new one.
    pub fn selector(
        &self,
    ) -> Map<Option<EntryById<E>>, impl Fn(Found) -> StateOf<E> + Clone + Send + Sync + use<E>>
    {
        let (previous, is_skipped) = (self.previous.clone(), self.hold.is_none());
        let watched = match (&self.hold, &self.previous) {
            (Some(hold), _) => Some(Self::entry_selector(&hold.key)),
            // With no query, it watches the earlier one's entry, so that a reset still wakes it.
            (None, Some(previous)) => Some(Self::entry_selector(&previous.key)),
            (None, None) => None,
        };
        map(watched, move |entry: Found| {
            let entry = if is_skipped { None } else { entry.flatten() };
            QueryState::with_previous(entry.as_ref(), stand_in(&previous, entry.as_ref()))
        })
    }

    fn entry_selector(key: &Key) -> EntryById<E> {
        by_id(borrowed::<QueryDef<E>>(key.query).by_args, key.args.clone())
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.request(Direction::All);
    }

    fn request(&self, direction: Direction) {
        if let Some(hold) = &self.hold {
            hold.request(direction);
        }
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

impl<E: QueryEndpoint> fmt::Debug for Subscription<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Subscription").field(&self.query()).finish()
    }
}
