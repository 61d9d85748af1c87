use super::mode::{Mode, Word};

/// Shared by a subscription and the callback that it registered, and says whether that is still
/// wanted. Removing a callback may have to wait, so the ticket is checked before every call.
pub(super) struct Ticket<M: Mode>(M::Ptr<Fields<M>>);

struct Fields<M: Mode> {
    active: M::Word,
    key: M::Word,
}

impl<M: Mode> Ticket<M> {
    pub(super) fn new() -> Self {
        Self(M::ptr(Fields { active: Word::new(1), key: Word::new(0) }))
    }

    #[inline]
    pub(super) fn is_active(&self) -> bool {
        self.0.active.get() != 0
    }

    pub(super) fn cancel(&self) {
        self.0.active.set(0);
    }

    /// A watcher's position in the table.
    pub(super) fn key(&self) -> &M::Word {
        &self.0.key
    }
}

impl<M: Mode> Clone for Ticket<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
