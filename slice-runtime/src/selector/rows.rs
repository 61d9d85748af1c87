//! Says which collection the selector of one row reads.

use super::Inputs;
use crate::tree::rows::PlaceKind;

/// Names a collection. It is equal for two selectors only if they read the same one.
#[derive(Clone, PartialEq)]
pub struct RowSet {
    pub(crate) inputs: Inputs,
    /// The address of the function that finds the collection in its slice.
    pub(crate) address: usize,
}

impl RowSet {
    pub(crate) fn shifted(self, offset: usize) -> Self {
        Self { inputs: self.inputs.shifted(offset), ..self }
    }

    /// What a selector at a place reads, seen from outside, if inside it reads `inner`. The place
    /// is `offset` slots into a slice that has `outer_slots`.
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
