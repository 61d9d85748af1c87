//! Lets a subscription cancel its hook at once, without taking a lock.

use crate::store::mode::{Mode, Word};

/// A flag that a subscription shares with the hook that it registered, which says whether the hook
/// is still wanted. Removing a hook may have to wait, so the ticket is checked before every call.
pub(in crate::store) struct Ticket<M: Mode>(M::Ptr<M::Word>);

impl<M: Mode> Ticket<M> {
    pub(super) fn new() -> Self {
        Self(M::ptr(Word::new(1)))
    }

    #[inline]
    pub(in crate::store) fn is_active(&self) -> bool {
        self.0.get() != 0
    }

    pub(in crate::store) fn cancel(&self) {
        self.0.set(0);
    }
}

impl<M: Mode> Clone for Ticket<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
