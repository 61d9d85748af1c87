//! Tells a journal that a state has come from an undo history, which its checkpoints lack.
//!
//! An undoable slice may sit anywhere in a user's types, and a reducer may call its `reduce`, so no
//! store knows of it. Undo and the journal therefore meet here, through a thread-local. Restoring a
//! state from a history is called a *rewind*.

use core::cell::Cell;
use core::sync::atomic::{AtomicU64, Ordering::SeqCst};

std::thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });

static COUNT: AtomicU64 = AtomicU64::new(0);

/// Records that this thread has just restored a state from an undo history.
#[cfg(feature = "undo")]
pub(crate) fn note() {
    LAST.set(COUNT.fetch_add(1, SeqCst) + 1);
}

/// The number of this thread's last rewind. If it is above a [`count`] that was taken earlier, the
/// thread has rewound since.
pub(crate) fn last() -> u64 {
    LAST.get()
}

/// How many rewinds all threads have made so far.
pub(crate) fn count() -> u64 {
    COUNT.load(SeqCst)
}
