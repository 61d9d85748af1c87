//! What the client knows of one entry beyond its data: its users, its open request and its timer.

use super::{Step, storms::Blame, streams::Stream, users::Users};
use crate::cache::Entry;
use crate::erased::{Edit, Invocation, Key, Tag};
use crate::private::{Direction, QueryEvent};
use crate::task::Running;
use std::time::Duration;

/// Whether a new user of an entry sends a request.
#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// Fetches if the entry has no data, has stale data, or has failed.
    AsUsual,
    /// Fetches as usual, unless the last reply is so recent that the page being rendered will have asked
    /// for it.
    OnServer,
    /// Fetches as usual, unless the entry has failed.
    UnlessFailed,
    /// Fetches only if the entry has neither data nor an error.
    UnlessAnswered,
}

/// A request whose reply has not come yet. Dropping it ends its task.
pub(super) struct Request {
    /// Ids rise, so this is also the moment at which the request began.
    pub(super) id: u64,
    pub(super) direction: Direction,
    /// The entry was written after the request began, so the reply may be older than the entry's data.
    pub(super) is_overtaken: bool,
    /// One of the entry's tags was invalidated after the request began.
    pub(super) is_invalidated: bool,
    /// How many replies in a row were dropped before this request, because they were overtaken.
    pub(super) drops: u8,
    /// The optimistic edits that go on top of the reply, each with its call's id. The server accepted
    /// them during this request, after too many replies had been dropped to drop another.
    pub(super) accepted: Vec<(u64, Invocation)>,
    /// A page that was asked for meanwhile, and is fetched when this request ends.
    pub(super) then: Option<Direction>,
    pub(super) _task: Running,
}

/// How many replies in a row may be dropped because the entry was edited. Without a limit, steady edits
/// would keep the server's data away for ever.
const MOST_DROPS: u8 = 2;

impl Request {
    /// Whether edits have to go on top of this request's reply, instead of having it dropped.
    pub(super) fn must_be_heard(&self) -> bool {
        self.drops >= MOST_DROPS
    }

    /// The page that is still wanted, if this request's reply is not used.
    pub(super) fn page_to_follow(&self) -> Option<Direction> {
        self.then.or(Some(self.direction).filter(|&direction| direction != Direction::All))
    }
}

/// Someone who awaits a reply. If it is dropped without an answer, their future ends as aborted.
pub(super) struct Waiter {
    /// The moment of the last invalidation before the wait began. An older request cannot answer it.
    pub(super) after: u64,
    pub(super) answer: Box<dyn FnOnce(&Entry) + Send>,
}

/// The client's record of one entry. The entry's data and status are in the cache, under the same key.
#[derive(Default)]
pub(super) struct Slot {
    /// Ids rise, so they sort the slots from oldest to newest.
    pub(super) id: u64,
    pub(super) users: Users,
    /// When the entry got its data, or `None` if it has none.
    pub(super) updated_at: Option<Duration>,
    /// The next user fetches, whatever the data's age.
    pub(super) is_stale: bool,
    /// The data came with the cache, and not through this client, so `max_saved_age` applies to it.
    pub(super) is_adopted: bool,
    pub(super) tags: Vec<Tag>,

    pub(super) request: Option<Request>,
    /// The open request was sent for a `prefetch`, so the entry is kept for its reply.
    pub(super) is_prefetching: bool,
    pub(super) waiters: Vec<Waiter>,
    /// The edits that wait for the open request, and go on top of its reply.
    pub(super) held: Vec<Edit>,
    /// When this client last had a reply for the entry, good or bad.
    pub(super) replied_at: Option<Duration>,
    pub(super) stream: Option<Stream>,
    pub(super) blame: Blame,

    /// The entry's key in `Timers::due`, if it has a timer.
    pub(super) timer: Option<(Duration, u64)>,
    /// While the entry has no user, this is its key in `Table::unused` and the time from which its
    /// `keep_unused` is counted.
    pub(super) unused: Option<(u64, Duration)>,
    /// The time from which the next poll is counted.
    pub(super) polled_from: Duration,
    /// No poll is sent before this time, because the server has asked for a delay.
    pub(super) not_before: Duration,
    /// How often a first poller has started the interval anew since the last reply.
    pub(super) poll_restarts: u8,

    /// The id of the last request that gave the entry data.
    pub(super) last_request: u64,
    /// The moment at which the entry was last written or edited.
    pub(super) last_write: u64,
    /// The same moment, but not counting optimistic edits.
    pub(super) last_plain_write: u64,
}

impl Step<'_> {
    /// The slot of `key`, which is made if need be. Call [`schedule`](Self::schedule) afterwards, or a
    /// new slot is never evicted.
    pub(super) fn slot(&mut self, key: &Key) -> &mut Slot {
        if !self.table.slots.contains_key(key) {
            let slot = Slot { id: self.engine.next_id(), ..Slot::default() };
            let tags = self.tags(key, None);
            self.table.slots.insert(key.clone(), Box::new(slot));
            self.set_tags(key, tags);
        }
        self.table.slots.get_mut(key).expect("it was just made")
    }

    /// The table's own clone of `key`, if it has one. It shares its arguments with the table, so later
    /// lookups need only compare a pointer.
    pub(crate) fn own_key(&self, key: &Key) -> Option<Key> {
        Some(self.table.slots.get_key_value(key)?.0.clone())
    }

    /// The keys of the slots that `matches` accepts, oldest first, so that requests always go out in the
    /// same order.
    pub(super) fn keys_where(&self, matches: impl Fn(&Key, &Slot) -> bool) -> Vec<Key> {
        let slots = self.table.slots.iter().filter(|(key, slot)| matches(key, slot));
        let mut found = Vec::from_iter(slots.map(|(key, slot)| (slot.id, key.clone())));
        found.sort_unstable_by_key(|(id, _)| *id);
        found.into_iter().map(|(_, key)| key).collect()
    }

    /// Takes the entry's data away even if it is in use. Its subscribers then fetch again.
    pub(crate) fn remove(&mut self, key: &Key) {
        self.table.last_removal = self.engine.next_id();
        let Some(slot) = self.table.slots.get(key) else { return };
        if slot.users.all == 0 {
            return self.evict(key);
        }
        self.abort(key);
        self.slot(key).last_write = self.engine.next_id();
        self.dispatch(key.action(QueryEvent::Removed));
        self.set_tags(key, self.tags(key, None));
        self.start_stream(key);
        if self.slot(key).users.subscribers > 0 {
            self.fetch(key, Direction::All)
        } else {
            self.schedule(key)
        }
    }

    /// Removes the entry, and ends its request.
    pub(super) fn evict(&mut self, key: &Key) {
        self.forget(key);
        self.dispatch(key.action(QueryEvent::Removed));
    }

    /// Drops the entry's slot, with its request, tags and timer. The cache is left as it is.
    pub(super) fn forget(&mut self, key: &Key) {
        self.set_tags(key, Vec::new());
        self.end_request(key);
        if let Some(slot) = self.table.slots.remove(key) {
            if let Some((place, _)) = slot.unused {
                self.table.unused.remove(&place);
            }
            if let Some(timer) = slot.timer {
                self.table.timers.due.remove(&timer);
            }
        }
    }
}
