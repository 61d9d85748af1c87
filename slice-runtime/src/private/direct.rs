//! The quiet path: an action that nothing else cares about goes straight to its reducer.
//!
//! It follows the route that the action's type gives, so its cost does not depend on the size of
//! the tree, at run time or at compile time.

use super::touch::Touch;
use crate::slice::copy_for_reactions;
use crate::{Rejection, Slice, rejection::prefix_rejection};

/// Says whether a slot's changes interest nobody.
pub trait Quiet: Copy {
    /// See the trait.
    fn is_quiet(self, slot: usize) -> bool;
}

/// What became of an action on the quiet path.
pub enum Direct<A> {
    /// The reducer ran.
    Taken(Result<(), Rejection>),
    /// The action needs a full dispatch.
    Refused(A),
    /// The same, because of a reaction. The second action is the copy for it.
    Reacts(A, A),
}

impl<A> Direct<A> {
    /// For a slice that is mounted under `prefix`.
    #[inline]
    pub fn prefixed(self, prefix: &str) -> Self {
        match self {
            Self::Taken(Err(rejection)) => Self::Taken(Err(prefix_rejection(rejection, prefix))),
            other => other,
        }
    }
}

/// The end of the route: `slice` owns the action, and starts at the slot `offset`.
#[inline(always)]
pub(crate) fn arrive<Root: Slice, S: Slice>(
    slice: &mut S,
    action: S::Action,
    slots: impl Quiet,
    offset: usize,
) -> Direct<S::Action> {
    match S::__slot(&action) {
        Some(slot) if slots.is_quiet(offset + slot) => {}
        _ => return Direct::Refused(action),
    }
    match copy_for_reactions::<Root, S>(&action) {
        Some(copy) => Direct::Reacts(action, copy),
        None => Direct::Taken(slice.__apply(action, Touch::untracked())),
    }
}
