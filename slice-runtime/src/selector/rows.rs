//! Says which collection the selector of one row reads, and which version of that row.

use super::{Inputs, Stamp};
use crate::tree::rows::{PlaceKind, Row, RowLog, Version};

/// Identifies a collection. Two selectors have equal sets only if they read the same collection.
#[derive(Clone, PartialEq)]
pub struct RowSet {
    pub(crate) inputs: Inputs,
    /// The address of the function that finds the collection in its slice, which tells two
    /// collections in one slice apart. It is zero for a wrapper whose instances are the rows.
    pub(crate) address: usize,
}

impl RowSet {
    pub(crate) fn shifted(self, offset: usize) -> Self {
        Self { inputs: self.inputs.shifted(offset), ..self }
    }

    /// Returns the collection that a selector at a place reads, as seen from the place's outer
    /// slice. `inner` is the collection that it reads inside the place, if any. The place is
    /// `offset` slots into a slice that has `outer_slots`.
    pub(crate) fn through(
        inner: Option<Self>,
        kind: PlaceKind,
        offset: usize,
        outer_slots: usize,
    ) -> Option<Self> {
        match kind {
            PlaceKind::Unknown => None,
            PlaceKind::Single => Some(inner?.shifted(offset)),
            PlaceKind::Row => Some(Self { inputs: Inputs::range(0..outer_slots), address: 0 }),
        }
    }
}

impl Row<'_> {
    /// The version of this row, which only [`is_as_at`](Self::is_as_at) can compare.
    pub fn stamp(&self) -> Stamp {
        let Version { line, changes } = self.log.version();
        Stamp { store: line, offset: 0, address: self.key as usize, time: changes }
    }

    /// Whether the row is sure not to have changed since it had this `stamp`.
    pub fn is_as_at(&self, stamp: &Stamp) -> bool {
        stamp.address == self.key as usize && self.log.has_kept(stamp)
    }
}

impl RowLog {
    /// Whether the row that had this `stamp` is sure not to have changed since.
    pub fn has_kept(&self, stamp: &Stamp) -> bool {
        let changed = self.since(Version { line: stamp.store, changes: stamp.time });
        changed.is_some_and(|mut keys| keys.all(|key| key as usize != stamp.address))
    }
}
