//! What any thread may do to a selection.

use super::schedule::Inbox;
use dioxus_core::ReactiveContext;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

pub(super) struct Marks {
    pub(super) is_expired: AtomicBool,
    pub(super) memo: OnceLock<ReactiveContext>,
    /// The schedule's inbox, and the id that the selection's component has there.
    inbox: Arc<Inbox>,
    component: usize,
}

impl Marks {
    pub(super) fn new(inbox: Arc<Inbox>, component: usize) -> Self {
        Self { is_expired: AtomicBool::new(false), memo: OnceLock::new(), inbox, component }
    }

    /// Has the selector run again when the memo is read, or else on the schedule.
    pub(super) fn expire(&self) {
        self.is_expired.store(true, SeqCst);
        if let Some(memo) = self.memo.get() {
            memo.mark_dirty();
        }
        self.inbox.post(Some(self.component));
    }

    /// Has the selector run again on the schedule.
    pub(super) fn schedule(&self) {
        self.is_expired.store(true, SeqCst);
        self.inbox.post(Some(self.component));
    }
}
