//! Finds the undo groups that a run has begun and not ended.
//!
//! An undoable slice notes which run has begun each of its groups. When that run is over, the store
//! asks the state for the actions that end its groups. The endings are ordinary actions, so a
//! replay needs to know nothing of runs.

use super::visit::{HasField, HasVariant, Visitor};
use crate::Slice;

/// The run of a thunk or a listener that is dispatching.
#[cfg(any(feature = "effects", feature = "undo"))]
#[allow(dead_code, reason = "effects and undo each read one field")]
pub(crate) struct Sender {
    pub(crate) run: u64,
    /// Set by an undoable slice in which the run's action has begun a group.
    pub(crate) has_begun_group: bool,
}

/// Lists the actions that end the groups of one run in the slice `S`.
pub type ListEndings<S> = fn(&S, u64, &mut dyn FnMut(<S as Slice>::Action));

/// Gives `found` an action for each group that `run` has open in `slice`.
pub(crate) fn group_endings<S: Slice>(slice: &S, run: u64, found: &mut dyn FnMut(S::Action)) {
    if const { S::__SLOTS > 1 } {
        S::__visit(&mut GroupSearch { slice, run, found });
    }
}

/// The walk of `group_endings`. A group is always in a wrapper, so it skips the slices that hold no
/// other. It also skips private fields, to which no action can be sent.
struct GroupSearch<'a, S: Slice> {
    slice: &'a S,
    run: u64,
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
