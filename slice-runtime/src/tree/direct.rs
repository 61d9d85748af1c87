//! The direct route of a dispatch, which `store/dispatch.rs` explains.

use crate::{Rejection, rejection::prefix_rejection};

/// A store's knowledge of which slots are tracked.
pub trait Tracking: Copy {
    /// Whether anything has to hear of a change to this slot.
    fn is_tracked(self, slot: usize) -> bool;
}

/// What became of an action on the direct route.
pub enum Direct<A> {
    /// The reducer ran.
    Reduced(Result<(), Rejection>),
    /// Nothing has happened, and the action has to take the tracked route.
    Declined(A),
}

impl<A> Direct<A> {
    /// For a slice that is mounted under `prefix`.
    #[inline]
    pub fn prefixed(self, prefix: &str) -> Self {
        match self {
            Self::Reduced(Err(rejection)) => {
                Self::Reduced(Err(prefix_rejection(rejection, prefix)))
            }
            other => other,
        }
    }
}
