//! Catches up with a cache that something else has changed: a load, a reset, an undo or a `replace`.

use super::Step;
use crate::cache::Revision;
use crate::erased::Key;
use crate::private::{CallEvent, QueryEvent};
use std::{sync::atomic::Ordering::SeqCst, time::Duration};

impl Step<'_> {
    /// Resets this client's cache and abandons its mutations. `Client::reset` runs this on every client
    /// of the group.
    pub(crate) fn reset(&mut self) {
        self.dispatch(self.engine.host.reset_action());
        self.catch_up();
        if self.is_absent() {
            // An absent cache gets no `reset` action, so `catch_up` saw no reset. The open mutations
            // still belong to the user who has logged out, so they are abandoned here.
            self.engine.resets.fetch_add(1, SeqCst);
            self.abandon_calls(false);
        }
        self.leave_line_for_abandoned_calls();
    }

    /// Brings the table in line with the cache, if something other than this client has changed the
    /// cache. Every queued step begins with this.
    ///
    /// A new epoch means that another cache has taken the old one's place, as at a reset or a load. A
    /// lower count in the same epoch means that the cache went back in time, as at an undo.
    pub(super) fn catch_up(&mut self) {
        if self.engine.is_retired.load(SeqCst) {
            return self.retire();
        }
        if !self.engine.is_behind() {
            return;
        }
        let revision = self.engine.host.revision();
        let is_first = self.table.epoch == Revision::UNKNOWN;
        let was_absent = self.is_absent();
        let is_another = std::mem::replace(&mut self.table.epoch, revision.epoch) != revision.epoch;
        let went_back = std::mem::replace(&mut self.table.count, revision.count) > revision.count
            && !is_another;
        self.engine.resets.fetch_add(u64::from(is_another && !is_first), SeqCst);
        let last = self.engine.known.swap(revision.id, SeqCst);
        self.table.has_gone_back = !is_another && (went_back || self.table.has_gone_back);
        // A redo raises the count, but the data that it brings back is old too. It shows as a revision
        // that is not the child of the last one known.
        let went_back = went_back
            || (self.table.has_gone_back && last != Revision::UNKNOWN && last != revision.parent);

        let mut keys = self.keys_where(|_, _| true);
        if is_another && !is_first {
            self.pass_reset_to_formers();
            // A cache that was absent and has just been mounted is not a logout, so a renewal of the
            // credentials may go on.
            if !was_absent && self.engine.group.renewals.abandon() {
                self.count_failure();
            }
        }
        if is_another {
            self.blame_for_reset();
            keys.iter().for_each(|key| self.abort(key));
            self.abandon_calls(!self.engine.others().is_empty());
        }
        let endpoints = self.engine.host.endpoints();
        let found = self.read(|cache| {
            let calls = endpoints.mutations.iter().flat_map(|&mutation| {
                mutation.calls(cache).by_id.iter().map(move |call| (mutation, call.clone()))
            });
            (endpoints.keys(cache), endpoints.edited(cache), Vec::from_iter(calls))
        });
        let (cached, mut edited, calls) = found.unwrap_or_default();
        if is_another && self.read(|cache| endpoints.is_from_open_call(cache)) == Some(true) {
            self.engine.group.has_lost_call.store(true, SeqCst);
            self.pass_on(|step| step.doubt_adopted());
        }
        keys.extend(cached.into_iter().filter(|key| !self.table.slots.contains_key(key)));

        // Remove the calls that the cache shows but whose outcome this client will never deliver.
        for (mutation, call) in calls {
            let own = if is_another { None } else { self.table.calls.get(&call.id) };
            if own.is_none_or(|own| call.is_pending() && own.caller.is_none()) {
                if call.is_pending() {
                    // The server may have accepted this call, so the entries that show an optimistic
                    // edit may be out of date.
                    for key in edited.drain(..) {
                        self.slot(&key).is_stale = true;
                    }
                }
                self.dispatch(mutation.action(call.id, CallEvent::Removed));
            }
        }
        keys.iter().for_each(|key| self.adopt(key, is_another, went_back));
        if is_another && self.engine.group.has_lost_call.load(SeqCst) {
            self.doubt_adopted();
        }
        self.show_calls_in_line();
    }

    /// Marks the data that came with the cache as stale, because a cache of the group comes from the
    /// middle of a mutation. The server may have carried that out, and its tags are not known.
    fn doubt_adopted(&mut self) {
        for key in self.keys_where(|_, slot| slot.is_adopted && slot.request.is_none()) {
            self.mark_stale_in_cache(&key);
            let slot = self.slot(&key);
            slot.is_stale = true;
            if slot.users.subscribers > 0 {
                self.prefetch(&key);
            }
        }
    }

    /// Ends the entry's request and stream, drops its waiters and held edits, and forgets the age of its
    /// data. Work that began for the old data can then not reach the entry.
    pub(super) fn abort(&mut self, key: &Key) {
        self.end_request(key);
        let slot = self.slot(key);
        slot.waiters.clear();
        slot.stream = None;
        slot.updated_at = None;
        slot.is_stale = false;
        slot.replied_at = None;
        slot.not_before = Duration::ZERO;
        slot.held.clear();
    }

    /// Makes the slot of `key` describe the entry that the cache holds, and fetches the entry if it is
    /// in use and may be out of date. `is_another` says that the whole cache was replaced, and
    /// `went_back` that an undo or a redo restored an earlier version of it.
    fn adopt(&mut self, key: &Key, is_another: bool, went_back: bool) {
        let found = self.entry(key).map(|entry| (self.tags(key, entry.confirmed.as_ref()), entry));
        let invalidated_at = if is_another { self.table.tags.invalidated_at } else { None };
        let engine = self.engine;
        let slot = self.slot(key);
        let is_open = slot.request.is_some();
        let Some((tags, entry)) = found else {
            // The cache has no such entry. After a reset, users who only awaited a reply have been told
            // that it was aborted, so they are no reason to fetch.
            let is_wanted = slot.users.subscribers > 0 || !slot.waiters.is_empty();
            slot.updated_at = None;
            if slot.users.all == 0 {
                return self.forget(key);
            }
            self.set_tags(key, self.tags(key, None));
            self.end_request(key);
            self.start_stream(key);
            return if is_wanted { self.fetch_again(key) } else { self.schedule(key) };
        };
        // The data may differ from the server's if an undo restored it, or if the entry is marked as
        // fetching and its request is gone.
        let is_outdated = went_back || entry.is_fetching && !is_open;
        // A cache that was swapped in, as when a reset is undone, has missed the invalidations since.
        // Any of its data that is no newer than the last invalidation counts as stale.
        slot.is_stale |=
            invalidated_at.is_some_and(|at| Duration::from_millis(entry.updated_at) <= at);
        slot.is_stale |= is_outdated || entry.is_stale || entry.error.is_some();
        slot.updated_at = entry.confirmed.map(|_| Duration::from_millis(entry.updated_at));
        slot.is_adopted |= is_another;
        slot.is_stale |= is_another && slot.is_past_max_saved_age(engine);
        let fetches = slot.users.subscribers > 0 && (is_outdated || is_another);
        self.set_tags(key, tags);
        if entry.is_fetching != is_open {
            self.dispatch(key.action(if is_open {
                QueryEvent::Pending
            } else {
                QueryEvent::Cancelled
            }));
        }
        self.start_stream(key);
        if fetches { self.prefetch(key) } else { self.schedule(key) }
    }
}
