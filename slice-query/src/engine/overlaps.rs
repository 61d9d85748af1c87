//! Handles calls whose changes to one entry overlap, with each other or with a query's reply.
//!
//! The client cannot know in which order the server applied such changes. So it marks the entry as
//! *doubted*, and fetches it again.

use super::{Step, slot::Request};
use crate::cache::Access;
use crate::erased::{Invocation, Key, Value};
use crate::private::Direction;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::atomic::Ordering::SeqCst;

/// What has changed during the open calls. It is not in the slots, since an entry may be removed, or
/// not be there yet, when a call changes it.
#[derive(Default)]
pub(super) struct Overlaps {
    open_calls: BTreeSet<u64>,
    changes: HashMap<Key, Change>,
    /// The entries that the call which is ending has doubted.
    doubted: Vec<Key>,
}

/// How calls have changed one entry.
#[derive(Clone, Copy, Default)]
struct Change {
    /// The id of the newest call that has changed it.
    newest_call: u64,
    /// The moment at which any call last changed it.
    moment: u64,
}

impl Overlaps {
    /// Records that the call `id` changes an entry at `moment`, and returns the record from before. When
    /// the map is full, it first drops the records that are older than every open call.
    fn record(&mut self, key: &Key, id: u64, moment: u64) -> Change {
        let earlier = self.changes.get(key).copied().unwrap_or_default();
        if let Some(&oldest) = self.open_calls.iter().find(|&&other| other != id) {
            if self.changes.len() == self.changes.capacity() {
                self.changes.retain(|_, change| change.moment > oldest.min(id));
                self.changes.reserve(self.changes.len() + 1);
            }
            let newest_call = earlier.newest_call.max(id);
            self.changes.insert(key.clone(), Change { newest_call, moment });
        }
        earlier
    }
}

impl Step<'_> {
    /// Starts to record the changes and invalidations that overlap with the call `id`.
    pub(super) fn open_overlaps(&mut self, id: u64) {
        self.table.overlaps.open_calls.insert(id);
        self.engine.has_open_calls.store(true, SeqCst);
        self.table.tags.open(id);
    }

    pub(super) fn close_overlaps(&mut self, id: u64) {
        let overlaps = &mut self.table.overlaps;
        overlaps.open_calls.remove(&id);
        if overlaps.open_calls.is_empty() {
            overlaps.changes = HashMap::new();
            self.engine.has_open_calls.store(false, SeqCst);
        }
        self.table.tags.close(id);
    }

    /// Notes that the call `id` changes an entry, and says whether it is the newest call to do so.
    ///
    /// If another call or a reply changed the entry while this call was open, only the server knows
    /// which change came last. So the entry is doubted.
    pub(super) fn note_call(&mut self, key: &Key, id: u64) -> bool {
        let Change { newest_call, moment } =
            self.table.overlaps.record(key, id, self.engine.next_id());
        let last_request = self.table.slots.get(key).map_or(0, |slot| slot.last_request);
        if newest_call != id && (moment > id || last_request > id) {
            self.doubt(key);
        }
        newest_call <= id
    }

    /// Doubts an entry that the call `id` has just written, if one of its tags was invalidated while that
    /// call was open. The invalidation may have removed the entry, or have found none.
    pub(super) fn doubt_if_invalidated(&mut self, key: &Key, id: u64) {
        let slot = self.table.slots.get(key);
        if slot.is_some_and(|slot| self.table.tags.is_invalidated(&slot.tags, id)) {
            self.doubt(key);
        }
    }

    fn doubt(&mut self, key: &Key) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        // The server may have answered an open request before it carried the call out.
        if let Some(open) = &mut slot.request {
            open.is_invalidated = true;
        }
        self.table.overlaps.doubted.push(key.clone());
    }

    /// The optimistic edits that the server has accepted, but that stay layers until an earlier call
    /// ends. Each comes with its call's id.
    pub(super) fn accepted_layers(&self) -> Vec<(u64, Invocation)> {
        let mut layers = Vec::new();
        self.read(|cache| {
            for &mutation in self.engine.host.endpoints().mutations {
                for (id, args) in mutation.calls(cache).accepted.iter().cloned() {
                    layers.push((id, Invocation { mutation, args }));
                }
            }
        });
        layers
    }

    /// Doubts each entry in which an edit was confirmed late, on top of a reply or a write that is newer
    /// than the edit's call. `waiting` is what `accepted_layers` returned before the latest call ended.
    pub(super) fn doubt_late_edits(&mut self, mut waiting: Vec<(u64, Invocation)>) {
        if waiting.is_empty() {
            return;
        }
        let still_waiting =
            HashSet::<_>::from_iter(self.accepted_layers().into_iter().map(|it| it.0));
        waiting.retain(|(id, _)| !still_waiting.contains(id));
        for (id, invocation) in waiting {
            let edited = self.edited_by(&invocation);
            self.overtake_edited(&edited, id, &invocation);
            for key in edited {
                let slot = self.table.slots.get(&key);
                if slot.is_some_and(|slot| slot.last_request.max(slot.last_plain_write) > id) {
                    self.doubt(&key);
                }
            }
        }
    }

    /// The keys of the entries that the call's `optimistic` function edits.
    pub(super) fn edited_by(&self, Invocation { mutation, args }: &Invocation) -> Vec<Key> {
        let mut edited = Vec::new();
        if mutation.is_optimistic() {
            self.read(|cache| {
                self.engine.guarded(|| mutation.edit(Access::List(cache, &mut edited), args))
            });
        }
        edited
    }

    /// Keeps the open requests of the entries that the accepted call `id` has `edited` from replacing
    /// their data with older data. Such a reply is dropped, or else gets the edit on top.
    pub(super) fn overtake_edited(&mut self, edited: &[Key], id: u64, invocation: &Invocation) {
        let mut is_layer = None;
        for key in edited {
            let mut data = None;
            if key.query.extras().has_tags_from_data {
                data = self.entry(key).and_then(|entry| entry.confirmed);
            }
            let open = self.table.slots.get(key).and_then(|slot| slot.request.as_ref());
            if open.is_some_and(Request::must_be_heard) {
                self.note_write(key, data.as_ref());
                let is_layer = *is_layer
                    .get_or_insert_with(|| self.accepted_layers().iter().any(|it| it.0 == id));
                self.keep_for_reply(key, id, invocation, is_layer);
            } else {
                self.overtake(key, data.as_ref());
            }
        }
    }

    /// Has the call's edit applied to the reply of the entry's open request. Only the server knows
    /// whether that reply has the change already, so one more fetch follows it.
    ///
    /// An edit that is still a layer need not be kept, since it runs again on the reply by itself.
    fn keep_for_reply(&mut self, key: &Key, id: u64, invocation: &Invocation, is_layer: bool) {
        let Some(open) = &mut self.slot(key).request else { return };
        open.is_invalidated = true;
        if !is_layer && let Err(place) = open.accepted.binary_search_by_key(&id, |(id, _)| *id) {
            open.accepted.insert(place, (id, invocation.clone()));
        }
    }

    /// Applies the `accepted` edits to `data`, which is a reply for the entry. An edit that panics is
    /// left out.
    pub(super) fn edit_reply(&self, key: &Key, data: &mut Value, accepted: &[(u64, Invocation)]) {
        self.read(|cache| {
            for (_, Invocation { mutation, args }) in accepted {
                let mut copy = data.clone();
                let edit = || mutation.edit(Access::Reply(cache, key, &mut copy), args);
                if self.engine.guarded(edit).is_some() {
                    *data = copy;
                }
            }
        });
    }

    /// Marks each doubted entry as stale. It is fetched if it has subscribers, and removed if it is
    /// unused.
    pub(super) fn fetch_doubted(&mut self) {
        for key in std::mem::take(&mut self.table.overlaps.doubted) {
            let Some(slot) = self.table.slots.get_mut(&key) else { continue };
            slot.is_stale = true;
            if slot.users.subscribers > 0 {
                self.fetch(&key, Direction::All);
            } else if slot.users.all == 0 && slot.request.is_none() {
                // Staleness is noted only in the slot, so a saved cache would keep the data as fresh.
                self.evict(&key);
            }
        }
    }
}
