//! The thread-safe part of a selection, through which a dispatch on any thread marks it as out of
//! date.

use super::schedule::Inbox;
use dioxus_core::ReactiveContext;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

pub(super) struct Marks {
    pub(super) is_expired: AtomicBool,
    /// The reactive context of the selection's memo. Marking it dirty makes the next read
    /// recompute.
    pub(super) memo: OnceLock<ReactiveContext>,
    /// The schedule's inbox, and the id that the selection's component has there.
    inbox: Arc<Inbox>,
    component: usize,
}

impl Marks {
    pub(super) fn new(inbox: Arc<Inbox>, component: usize) -> Self {
        Self { is_expired: AtomicBool::new(false), memo: OnceLock::new(), inbox, component }
    }

    /// Marks the selection as out of date. Its selector runs again when the memo is next read, or
    /// when the schedule reaches its component, whichever comes first.
    pub(super) fn expire(&self) {
        self.is_expired.store(true, SeqCst);
        if let Some(memo) = self.memo.get() {
            memo.mark_dirty();
        }
        self.inbox.post(Some(self.component));
    }

    /// Marks the selection as out of date for the schedule alone. Until then, a read gets the old
    /// value.
    pub(super) fn schedule(&self) {
        self.is_expired.store(true, SeqCst);
        self.inbox.post(Some(self.component));
    }
}
