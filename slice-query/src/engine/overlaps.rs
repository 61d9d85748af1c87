//! Handles calls whose changes to one entry overlap, with each other or with a query's reply.
//!
//! The client cannot know in which order the server applied such changes. So it marks the entry as
//! *doubted*, and fetches it again.

use super::Step;
use crate::cache::Access;
use crate::erased::{Invocation, Key};
use crate::private::Direction;
use std::collections::HashSet;

impl Step<'_> {
    /// Notes that the call `id` changes an entry, and says whether it is the newest call to do so.
    ///
    /// If another call or a reply changed the entry while this call was open, only the server knows
    /// which change came last. So the entry is doubted.
    pub(super) fn note_call(&mut self, key: &Key, id: u64) -> bool {
        let moment = self.engine.next_id();
        let Some(slot) = self.table.slots.get_mut(key) else { return true };
        let (newest, changed_at) = (slot.newest_call, slot.last_change_by_call);
        slot.newest_call = newest.max(id);
        slot.last_change_by_call = moment;
        if newest != id && (changed_at > id || slot.last_request > id) {
            self.table.doubted.push(key.clone());
        }
        newest <= id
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

    /// Doubts each entry in which an edit was confirmed late, on top of a reply that is newer than the
    /// edit's call. `waiting` is what `accepted_layers` returned before the latest call ended.
    pub(super) fn doubt_late_edits(&mut self, mut waiting: Vec<(u64, Invocation)>) {
        if waiting.is_empty() {
            return;
        }
        let still_waiting =
            HashSet::<_>::from_iter(self.accepted_layers().into_iter().map(|it| it.0));
        waiting.retain(|(id, _)| !still_waiting.contains(id));
        for (id, invocation) in waiting {
            let edited = self.edited_by(&invocation);
            self.overtake_edited(&edited);
            for key in edited {
                if self.table.slots.get(&key).is_some_and(|slot| slot.last_request > id) {
                    self.table.doubted.push(key);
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

    /// Keeps the open requests of the `edited` entries from replacing their data with older data.
    pub(super) fn overtake_edited(&mut self, edited: &[Key]) {
        for key in edited {
            let mut data = None;
            if key.query.extras().has_tags_from_data {
                data = self.entry(key).and_then(|entry| entry.confirmed);
            }
            self.overtake(key, data.as_ref());
        }
    }

    /// Marks each doubted entry as stale. It is fetched if it has subscribers, and removed if it is
    /// unused.
    pub(super) fn fetch_doubted(&mut self) {
        for key in std::mem::take(&mut self.table.doubted) {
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
