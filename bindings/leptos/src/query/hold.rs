//! The guard that makes a server's suspense boundary wait for a query.

use reactive_graph::computed::suspense::TaskHandle;
use reactive_graph::{signal::ArcTrigger, traits::Notify};

/// Keeps a server's boundary waiting for a query until it is dropped.
///
/// The boundary then reads its children again, perhaps on another thread. So before it releases the
/// boundary, the drop marks the memos that have read the hook, such as the one in a `<Show>`.
pub(super) struct Hold {
    pub(super) recheck: ArcTrigger,
    pub(super) _task: TaskHandle,
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.recheck.notify();
    }
}
