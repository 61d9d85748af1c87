//! Finds the keys at which a run has begun undo groups, so that ending the run visits no others.

use crate::internal::RunGroups;
use crate::sync::unique_number;
use alloc::collections::BTreeMap;

/// The keys of the instances in which any run has begun a group, by the instances' ids. A run notes
/// those ids, since it cannot hold a key, which need not be `Send`.
#[derive(Clone)]
pub(super) struct GroupKeys<K> {
    pub(super) by_id: BTreeMap<usize, K>,
    /// A `unique_number` from when the app could last move a slice to another key, with its open
    /// groups.
    moved_at: usize,
}

impl<K> GroupKeys<K> {
    pub(super) fn note_move(&mut self) {
        self.moved_at = unique_number();
    }

    /// The keys at which `run` may have a group open, or `None` if that may be any.
    pub(super) fn of(&self, run: &RunGroups) -> Option<impl Iterator<Item = &K>> {
        (self.moved_at < run.since)
            .then(|| run.instances.iter().filter_map(|id| self.by_id.get(id)))
    }
}

impl<K> Default for GroupKeys<K> {
    fn default() -> Self {
        Self { by_id: BTreeMap::new(), moved_at: unique_number() }
    }
}

/// All compare as equal, so that they do not affect the `PartialEq` of a `Keyed`.
impl<K> PartialEq for GroupKeys<K> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<K> Eq for GroupKeys<K> {}
