//! What happens when an entry gains or loses a user.

use super::slot::{Slot, Start, Waiter};
use super::{Engine, Interest, Step};
use crate::cache::Entry;
use crate::erased::Key;
use crate::private::Direction;
use std::time::Duration;

/// On a server, a hook does not fetch an entry whose reply is younger than this, since the page being
/// rendered will have asked for it. The time is limited, so that a client which serves many pages still
/// renews its data.
const ONE_PAGE: Duration = Duration::from_secs(10);

/// A first poller starts the interval anew, as in RTK Query, but only this often between two replies.
/// A screen that is always left before the interval is over would otherwise never be polled.
const POLL_RESTARTS: u8 = 2;

impl Step<'_> {
    /// Counts a new user of the entry, and fetches if the entry needs it and `start` allows it.
    pub(crate) fn add_user(&mut self, key: &Key, interest: Interest, start: Start) {
        let engine = self.engine;
        self.slot(key).count(interest, engine);
        self.start_stream(key);
        if self.is_spared(key, start) { self.schedule(key) } else { self.prefetch(key) }
    }

    /// Whether `start` rules out a request, even if the entry's data is missing or stale.
    fn is_spared(&mut self, key: &Key, start: Start) -> bool {
        let has_failed = |step: &Self| step.entry(key).is_some_and(|entry| entry.error.is_some());
        match start {
            Start::AsUsual => false,
            Start::OnServer => {
                let now = self.now();
                self.slot(key).replied_at.is_some_and(|then| now.saturating_sub(then) < ONE_PAGE)
            }
            Start::UnlessFailed => has_failed(self),
            Start::UnlessAnswered => self.slot(key).updated_at.is_some() || has_failed(self),
        }
    }

    /// Does what [`add_user`](Self::add_user) does without the store, if the entry needs no request.
    /// Otherwise it changes nothing, and returns `false`.
    pub(crate) fn add_user_quietly(&mut self, key: &Key, interest: Interest) -> bool {
        let engine = self.engine;
        let Some(slot) = self.table.slots.get_mut(key) else { return false };
        if slot.needs_fetch(key, engine) || key.query.has_updates() {
            return false;
        }
        slot.count(interest, engine);
        if slot.users.all == 1 || slot.users.any_polls() {
            self.schedule(key);
        }
        true
    }

    /// Counts one user of the entry less. It does not use the store, so it may run outside a step.
    pub(crate) fn remove_user(&mut self, key: &Key, interest: Interest) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        let was_polled = slot.users.any_polls();
        slot.users.remove(interest);
        if slot.users.listeners == 0 && slot.stream.take().is_some() {
            // Without its stream, the entry's data misses updates from now on.
            slot.is_stale = true;
        }
        if slot.users.all == 0 || was_polled {
            self.schedule(key);
        }
    }

    /// Fetches, unless the entry has fresh data.
    pub(crate) fn prefetch(&mut self, key: &Key) {
        let engine = self.engine;
        if self.slot(key).needs_fetch(key, engine) {
            self.fetch(key, Direction::All)
        } else {
            self.schedule(key)
        }
    }

    /// Does what [`prefetch`](Self::prefetch) does, and counts as a use of the entry.
    pub(crate) fn prefetch_and_keep(&mut self, key: &Key) {
        self.prefetch(key);
        let slot = self.slot(key);
        slot.is_prefetching = slot.request.is_some();
        self.renew(key);
    }

    /// Calls `answer` once the entry has no request open, or has a reply that is new enough.
    pub(crate) fn wait(&mut self, key: &Key, answer: impl FnOnce(&Entry) + Send + 'static) {
        let after = self.table.tags.last_invalidation;
        let slot = self.slot(key);
        if slot.request.is_some() {
            slot.waiters.push(Waiter { after, answer: Box::new(answer) });
        } else if let Some(entry) = self.entry(key) {
            answer(&entry);
        }
    }

    /// If the entry has a request open, gets a guard from `take` and drops it when the request ends.
    /// This does not use the store.
    pub(crate) fn keep_during_request(
        &mut self,
        key: &Key,
        take: &mut dyn FnMut() -> Box<dyn Send>,
    ) {
        if self.table.slots.get(key).is_some_and(|slot| slot.request.is_some()) {
            let guard = take();
            self.wait(key, move |_| drop(guard));
        }
    }
}

impl Slot {
    /// Counts a new user, and starts the interval anew if it is the first that polls.
    fn count(&mut self, interest: Interest, engine: &Engine) {
        let was_polled = self.users.any_polls();
        self.users.add(interest);
        if !was_polled && self.users.any_polls() && self.poll_restarts < POLL_RESTARTS {
            self.poll_restarts += 1;
            self.polled_from = engine.clock.now();
        }
    }

    fn needs_fetch(&self, key: &Key, engine: &Engine) -> bool {
        self.is_stale
            || self.updated_at.is_none()
            || self.is_past_max_saved_age(engine)
            || self.is_fresh(key, engine) == Some(false)
    }

    /// Whether the data came with the cache, and has reached the `max_saved_age`.
    pub(super) fn is_past_max_saved_age(&self, engine: &Engine) -> bool {
        let limit = engine.config.max_saved_age;
        self.is_adopted && self.updated_at.is_some_and(|at| !engine.clock.is_within(limit, at))
    }

    /// Whether the data is younger than its `stale_after`. It is `None` if there is no data, or if the
    /// data never goes stale.
    pub(super) fn is_fresh(&self, key: &Key, engine: &Engine) -> Option<bool> {
        let updated_at = self.updated_at?;
        let limit = key.query.policy().stale_after.unwrap_or(engine.config.stale_after);
        (limit != Duration::MAX).then(|| engine.clock.is_within(limit, updated_at))
    }
}
