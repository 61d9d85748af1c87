//! What a running app has and its JSON lacks: open runs, and the history of an undoable slice.
//!
//! They sit at any depth of a user's types, out of reach of the code that saves, so the two sides
//! meet here, through the thread that they share.

use crate::RequestId;
use core::cell::{Cell, RefCell};
use core::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::vec::Vec;

std::thread_local! {
    static OPEN_RUNS: RefCell<Vec<RequestId>> = const { RefCell::new(Vec::new()) };
    static LAST_REWIND: Cell<u64> = const { Cell::new(0) };
}

static REWINDS: AtomicU64 = AtomicU64::new(0);

/// Runs `read`, which deserialises a checkpoint in which these runs are open.
pub(crate) fn with_open_runs<R>(runs: Vec<RequestId>, read: impl FnOnce() -> R) -> R {
    struct Reset(Vec<RequestId>);

    impl Drop for Reset {
        fn drop(&mut self) {
            OPEN_RUNS.set(core::mem::take(&mut self.0));
        }
    }

    let _reset = Reset(OPEN_RUNS.replace(runs));
    read()
}

#[cfg(feature = "undo")]
pub(crate) fn open_runs() -> Vec<RequestId> {
    OPEN_RUNS.with_borrow(Vec::clone)
}

/// Notes that a state was just taken from an undo history.
#[cfg(feature = "undo")]
pub(crate) fn note_rewind() {
    LAST_REWIND.set(REWINDS.fetch_add(1, SeqCst) + 1);
}

/// The number of this thread's last rewind. It is above an earlier [`rewinds`] if it came after.
pub(crate) fn last_rewind() -> u64 {
    LAST_REWIND.get()
}

pub(crate) fn rewinds() -> u64 {
    REWINDS.load(SeqCst)
}
