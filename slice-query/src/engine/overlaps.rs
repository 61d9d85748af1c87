//! Calls whose changes to one entry overlap, with each other or with a reply.

use super::Step;
use crate::cache::Access;
use crate::erased::{Invocation, Key};
use crate::private::Direction;
use std::collections::HashSet;

impl Step<'_> {
    /// Notes that the call `id` changes an entry, and says whether it is the newest call to do so.
    ///
    /// If the entry has had another change while the call was open, only the server knows which of
    /// the two it took last. So the entry is fetched.
    pub(super) fn note_call(&mut self, key: &Key, id: u64) -> bool {
        let moment = self.engine.next_id();
        let Some(slot) = self.table.slots.get_mut(key) else { return true };
        let (newest, changed_at) = slot.last_call;
        slot.last_call = (newest.max(id), moment);
        if newest != id && (changed_at > id || slot.last_request > id) {
            self.table.doubted.push(key.clone());
        }
        newest <= id
    }

    /// The accepted edits that wait for an earlier one, each with its call's id.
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

    /// Those of the `waiting` edits that are confirmed now may have gone on top of a newer reply.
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

    pub(super) fn fetch_doubted(&mut self) {
        for key in std::mem::take(&mut self.table.doubted) {
            let Some(slot) = self.table.slots.get_mut(&key) else { continue };
            slot.is_stale = true;
            if slot.users.subscribers > 0 {
                self.fetch(&key, Direction::All);
            } else if slot.users.all == 0 && slot.request.is_none() {
                // A saved cache would not know that it is stale.
                self.evict(&key);
            }
        }
    }
}
