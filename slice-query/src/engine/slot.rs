//! What the client knows of one entry.

use super::{Step, storms::Blame, streams::Stream, users::Users};
use crate::cache::Entry;
use crate::erased::{Edit, Key, Tag};
use crate::private::{Direction, QueryEvent};
use crate::task::Running;
use std::time::Duration;

/// Whether a new user of an entry sends a request.
#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// If the entry has no data, has stale data, or has failed.
    AsUsual,
    /// As usual, unless a reply came so recently that the same page will have asked for it.
    OnServer,
    /// As usual, unless the entry has failed.
    UnlessFailed,
    /// Only if the entry has neither data nor an error.
    UnlessAnswered,
}

pub(super) struct Request {
    /// Ids rise, so this is also the moment at which the request began.
    pub(super) id: u64,
    pub(super) direction: Direction,
    /// The entry was written since, so the reply may be older than its data.
    pub(super) is_overtaken: bool,
    /// A tag that the entry had was invalidated since.
    pub(super) is_invalidated: bool,
    /// How many replies in a row were dropped before it, because they were overtaken.
    pub(super) drops: u8,
    /// A page to fetch after it.
    pub(super) then: Option<Direction>,
    pub(super) _task: Running,
}

impl Request {
    /// The page that is still wanted, if this request's reply is not used.
    pub(super) fn page_to_follow(&self) -> Option<Direction> {
        self.then.or(Some(self.direction).filter(|&direction| direction != Direction::All))
    }
}

/// Someone who awaits a reply. Dropping it says that the request was aborted.
pub(super) struct Waiter {
    /// The last invalidation before it came.
    pub(super) after: u64,
    pub(super) answer: Box<dyn FnOnce(&Entry) + Send>,
}

pub(super) struct Slot {
    pub(super) id: u64,
    pub(super) users: Users,
    /// The time from which the next poll is counted.
    pub(super) polled_from: Duration,
    /// The server has asked to be left alone until then.
    pub(super) not_before: Duration,
    /// How often it has got a first poller since its last reply.
    pub(super) poll_restarts: u8,
    /// Its request is for a `prefetch`.
    pub(super) is_prefetching: bool,
    /// Without users: its place among the unused entries, and since when it is one.
    pub(super) unused: Option<(u64, Duration)>,
    pub(super) timer: Option<(Duration, u64)>,
    pub(super) tags: Vec<Tag>,
    /// `None` without data.
    pub(super) updated_at: Option<Duration>,
    /// When this client last had a reply for it, good or bad.
    pub(super) replied_at: Option<Duration>,
    /// The next user fetches, whatever the data's age.
    pub(super) is_stale: bool,
    pub(super) request: Option<Request>,
    pub(super) waiters: Vec<Waiter>,
    pub(super) stream: Option<Stream>,
    /// The edits that wait for the open request, and go on top of its reply.
    pub(super) held: Vec<Edit>,
    pub(super) blame: Blame,
    /// The id of the last request that has given it data.
    pub(super) last_request: u64,
    /// The moment at which it was last written or edited.
    pub(super) last_write: u64,
    /// The id of the newest call that has changed it, and the moment at which any last did.
    pub(super) last_call: (u64, u64),
}

impl Step<'_> {
    /// The slot of `key`, which is made if need be. [`schedule`](Self::schedule) has to follow.
    pub(super) fn slot(&mut self, key: &Key) -> &mut Slot {
        if !self.table.slots.contains_key(key) {
            let slot = Slot {
                id: self.engine.next_id(),
                users: Users::default(),
                polled_from: Duration::ZERO,
                unused: None,
                timer: None,
                tags: Vec::new(),
                updated_at: None,
                replied_at: None,
                is_stale: false,
                request: None,
                waiters: Vec::new(),
                stream: None,
                held: Vec::new(),
                blame: Blame::default(),
                last_request: 0,
                last_write: 0,
                not_before: Duration::ZERO,
                last_call: (0, 0),
                poll_restarts: 0,
                is_prefetching: false,
            };
            let tags = self.tags(key, None);
            self.table.slots.insert(key.clone(), slot);
            self.set_tags(key, tags);
        }
        self.table.slots.get_mut(key).expect("it was just made")
    }

    /// The table's own clone of `key`, if it has one. That is found again without a look at the
    /// arguments.
    pub(crate) fn own_key(&self, key: &Key) -> Option<Key> {
        Some(self.table.slots.get_key_value(key)?.0.clone())
    }

    /// The keys of the slots that `match`, oldest first, so that requests go out in the same order at
    /// every run.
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

    /// Ends the request of an entry that the cache lacks, and drops its slot.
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
