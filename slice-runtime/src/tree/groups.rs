//! Finds the undo groups that a run has begun and not ended.
//!
//! An undoable slice notes which run has begun each of its groups. When that run is over, the store
//! asks the state for the actions that end its groups. The endings are ordinary actions, so a
//! replay needs to know nothing of runs.

use super::visit::{HasField, HasVariant, Visitor};
use crate::Slice;
use alloc::collections::BTreeSet;

/// A run of a thunk or a listener, and where it has begun undo groups.
#[derive(Clone, Default)]
#[allow(dead_code, reason = "effects, undo and keyed each use some of it")]
pub struct RunGroups {
    pub(crate) run: u64,
    /// How many groups the run has begun.
    pub(crate) begun: usize,
    /// A `unique_number` from when it began the first.
    pub(crate) since: usize,
    /// The ids of the instances of a `Keyed` in which it has begun them.
    pub(crate) instances: BTreeSet<usize>,
}

impl RunGroups {
    #[cfg(feature = "undo")]
    pub(crate) fn note_begun(&mut self) {
        if self.begun == 0 {
            self.since = crate::sync::unique_number();
        }
        self.begun += 1;
    }
}

/// Lists the actions that end the groups of one run in the slice `S`.
pub type ListEndings<S> = fn(&S, &RunGroups, &mut dyn FnMut(<S as Slice>::Action));

/// Gives `found` an action for each group that `run` has open in `slice`.
pub(crate) fn group_endings<S: Slice>(
    slice: &S,
    run: &RunGroups,
    found: &mut dyn FnMut(S::Action),
) {
    if const { S::__SLOTS > 1 } {
        S::__visit(&mut GroupSearch { slice, run, found });
    }
}

/// The walk of `group_endings`. A group is always in a wrapper, so it skips the slices that hold no
/// other. It also skips private fields, to which no action can be sent.
struct GroupSearch<'a, S: Slice> {
    slice: &'a S,
    run: &'a RunGroups,
    found: &'a mut dyn FnMut(S::Action),
}

impl<S: Slice> Visitor<S> for GroupSearch<'_, S> {
    fn field<const I: usize, T: Slice>(&mut self)
    where
        S: HasField<I, T>,
    {
        if const { T::__SLOTS > 1 && !S::IS_PRIVATE } {
            group_endings(self.slice.get(), self.run, &mut |action| (self.found)(S::wrap(action)));
        }
    }

    fn variant<const I: usize, T: Slice>(&mut self)
    where
        S: HasVariant<I, T>,
    {
        if const { T::__SLOTS > 1 && !S::IS_PRIVATE }
            && let Some(slice) = self.slice.get()
        {
            group_endings(slice, self.run, &mut |action| (self.found)(S::wrap(action)));
        }
    }

    fn wrapper<T: Slice>(&mut self, list_endings: ListEndings<S>, _: fn(&S) -> Option<&T>) {
        list_endings(self.slice, self.run, self.found);
    }
}
