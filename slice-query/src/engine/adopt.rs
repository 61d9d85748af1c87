//! Catches up with a cache that something else has changed: a load, a reset, an undo or a `replace`.

use super::Step;
use super::key::{Key, Plain};
use crate::Api;
use crate::cache::Revision;
use crate::private::Direction;
use std::sync::atomic::Ordering::SeqCst;

impl<A: Api> Step<'_, A> {
    pub(crate) fn reset(&mut self) {
        self.dispatch(A::__RESET());
        self.catch_up();
    }

    pub(super) fn catch_up(&mut self) {
        if !self.engine.is_behind() {
            return;
        }
        let revision = self.engine.revision();
        let is_first = self.table.epoch == Revision::UNKNOWN;
        let is_another = std::mem::replace(&mut self.table.epoch, revision.epoch) != revision.epoch;
        let went_back = std::mem::replace(&mut self.table.count, revision.count) > revision.count
            && !is_another;
        self.engine.resets.fetch_add(u64::from(is_another && !is_first), SeqCst);
        self.engine.known.store(revision.id, SeqCst);

        let mut known =
            Vec::from_iter(self.table.slots.iter().map(|(key, slot)| (slot.id, key.clone())));
        known.sort_unstable_by_key(|(id, _)| *id);
        let (mut keys, mut calls) =
            (Vec::from_iter(known.into_iter().map(|(_, key)| key)), Vec::new());
        if is_another {
            keys.iter().for_each(|key| self.abort(key));
            self.table.calls.values_mut().for_each(|call| call.caller = None);
        }
        let (mut cached, mut edited) = (Vec::new(), Vec::new());
        self.read(|cache| {
            for endpoint in A::__ENDPOINTS {
                endpoint.keys(cache, &mut cached);
                endpoint.edited(cache, &mut edited);
                endpoint.calls(cache, &mut calls);
            }
        });
        keys.extend(cached.into_iter().filter(|key| !self.table.slots.contains_key(key)));

        for call in calls {
            let own = self.table.calls.get(&call.id).filter(|_| !is_another);
            if own.is_none_or(|own| call.is_pending && own.caller.is_none()) {
                if call.is_pending {
                    // The server may have accepted its edit.
                    edited.drain(..).for_each(|key| self.slot(&key).is_stale = true);
                }
                self.dispatch(call.removal);
            }
        }
        keys.iter().for_each(|key| self.adopt(key, is_another, went_back));
    }

    /// Nothing that began for the last cache may reach this one.
    fn abort(&mut self, key: &Key<A>) {
        self.end_request(key);
        let slot = self.slot(key);
        (slot.waiters, slot.stream, slot.updated_at, slot.is_stale) =
            (Vec::new(), None, None, false);
        slot.replied_at = None;
    }

    fn adopt(&mut self, key: &Key<A>, is_another: bool, went_back: bool) {
        let found = self.read(|cache| Some((key.summary(cache)?, key.tags(Some(cache))))).flatten();
        let slot = self.slot(key);
        let is_open = slot.request.is_some();
        let Some((entry, tags)) = found else {
            // Those who only awaited it have been told that they were aborted.
            let is_wanted = slot.subscribers > 0 || !slot.waiters.is_empty();
            slot.updated_at = None;
            if slot.users == 0 {
                return self.forget(key);
            }
            self.set_tags(key, key.tags(None));
            self.end_request(key);
            self.start_stream(key);
            return if is_wanted { self.fetch(key, Direction::All) } else { self.schedule(key) };
        };
        // Data that went back in time, or whose request is gone, is not what the server has.
        let is_outdated = went_back || entry.is_fetching && !is_open;
        slot.is_stale |= is_outdated || entry.is_stale || entry.has_failed;
        slot.updated_at = entry.updated_at;
        let fetches = slot.subscribers > 0 && (is_outdated || is_another);
        self.set_tags(key, tags);
        if entry.is_fetching != is_open {
            self.dispatch(key.action(if is_open { Plain::Pending } else { Plain::Cancelled }));
        }
        self.start_stream(key);
        if fetches { self.prefetch(key) } else { self.schedule(key) }
    }
}
