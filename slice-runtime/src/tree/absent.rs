//! What becomes of an action for a slice that is not there: one in another variant, or in a `None`.

use super::descent::thunk_stage;
use crate::{Action, AnyThunk, Rejection, Slice};
use core::{error::Error, fmt};

/// The cause of the rejection of an action whose slice is not there, because its enum has another
/// variant or its `Option` is `None`.
///
/// ```
/// # use slice_runtime::{Absent, Store, slice};
/// # struct Dialog;
/// # #[slice] impl Dialog { fn scrolled(&mut self) {} }
/// let store = Store::new(None::<Dialog>);
/// let rejection = store.try_dispatch(DialogAction::scrolled()).unwrap_err();
/// assert!(rejection.downcast_ref::<Absent>().is_some());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Absent {
    /// The pattern that the state would have to match.
    wanted: &'static str,
}

impl fmt::Display for Absent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "its slice is absent, since the state is not `{}`", self.wanted)
    }
}

impl Error for Absent {}

/// Rejects an action of the slice `S`, which is there only in the variant `wanted`.
///
/// The action that ends an aborted run is not an error, since removing a slice aborts its runs.
/// `is_alone` says that the action passes through no wrapper and has no reaction, so such an ending
/// can simply be dropped.
#[cold]
#[inline(never)]
pub fn absent<S: Slice>(
    action: S::Action,
    wanted: &'static str,
    is_alone: bool,
) -> Result<(), Rejection> {
    let mut rejection = Rejection::new(action.action_type(), Absent { wanted });
    if matches!(thunk_stage::<S>(&action), Some(AnyThunk::Aborted { .. })) {
        if is_alone {
            return Ok(());
        }
        // A waived rejection makes the wrappers on the way record nothing, and still lets the other
        // slices react to the end of the run.
        rejection.waive();
    }
    Err(rejection)
}
