use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::Context;
use futures_util::task::AtomicWaker;
use std::sync::Arc;

/// Aborts one run of a thunk, from any thread. See [`Run::abort_handle`](super::Run::abort_handle).
#[derive(Clone, Debug)]
pub struct AbortHandle(Arc<Signal>);

#[derive(Debug, Default)]
struct Signal {
    aborted: AtomicBool,
    task: AtomicWaker,
}

impl AbortHandle {
    pub(super) fn new() -> Self {
        Self(Arc::default())
    }

    /// Wakes the run, which then drops its future and ends. After the end it does nothing.
    pub fn abort(&self) {
        self.0.aborted.store(true, SeqCst);
        self.0.task.wake();
    }

    /// Whether [`abort`](Self::abort) was called, or the run was dropped or superseded.
    pub fn is_aborted(&self) -> bool {
        self.0.aborted.load(SeqCst)
    }

    /// The same, and wakes the task when it becomes true.
    pub(super) fn poll_aborted(&self, cx: &Context<'_>) -> bool {
        self.0.task.register(cx.waker());
        self.is_aborted()
    }
}
