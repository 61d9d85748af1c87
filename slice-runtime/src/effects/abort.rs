use super::lock;
use core::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use core::task::Context;
use futures_util::task::AtomicWaker;
use std::sync::{Arc, Mutex, OnceLock};
use std::vec::Vec;

/// Aborts one run of a thunk, from any thread. See [`Run::abort_handle`](super::Run::abort_handle).
#[derive(Clone, Debug)]
pub struct AbortHandle(Arc<Signal>);

/// The ids of a store's runs that were aborted, and may not have noticed yet.
pub(super) type Unnoticed = Arc<Mutex<Vec<u64>>>;

#[derive(Debug, Default)]
struct Signal {
    id: u64,
    aborted: AtomicBool,
    /// Aborted by a transaction that may yet be rolled back.
    suspended: AtomicBool,
    task: AtomicWaker,
    unnoticed: OnceLock<Unnoticed>,
    children: Mutex<Vec<AbortHandle>>,
}

impl AbortHandle {
    pub(super) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(Arc::new(Signal { id: NEXT.fetch_add(1, SeqCst), ..Signal::default() }))
    }

    /// Wakes the run, which then drops its future and ends, as do the runs that it started. Their
    /// `rejected` actions come before any later action of a thunk, however late they are polled.
    pub fn abort(&self) {
        if !self.0.aborted.swap(true, SeqCst) {
            self.0.unnoticed.get().into_iter().for_each(|ids| lock(ids).push(self.0.id));
            self.children().iter().for_each(Self::abort);
            self.0.task.wake();
        }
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

    pub(super) fn id(&self) -> u64 {
        self.0.id
    }

    /// The handle of a run that is aborted with this one.
    pub(super) fn child(&self) -> Self {
        let (child, mut children) = (Self::new(), lock(&self.0.children));
        if children.len() == children.capacity() {
            children
                .retain(|old| Arc::strong_count(&old.0) > 1 || !lock(&old.0.children).is_empty());
        }
        children.push(child.clone());
        drop(children);
        if self.is_aborted() {
            child.abort();
        }
        child
    }

    pub(super) fn children(&self) -> Vec<Self> {
        lock(&self.0.children).clone()
    }

    pub(super) fn report_to(&self, unnoticed: &Unnoticed) {
        self.0.unnoticed.get_or_init(|| unnoticed.clone());
    }

    pub(super) fn set_suspended(&self, suspended: bool) {
        self.0.suspended.store(suspended, SeqCst);
    }

    /// Ask inside `exclusive`, where only this thread's transaction can be open.
    pub(super) fn may_dispatch(&self) -> bool {
        !self.is_aborted() && !self.0.suspended.load(SeqCst)
    }
}
