//! Tells a journal that a state has come from an undo history, which its checkpoints lack.
//!
//! An undoable slice may sit anywhere in a user's types, and a reducer may call its `reduce`, so no
//! store knows of it. The two sides therefore meet here, through the thread that they share.

use core::cell::Cell;
use core::sync::atomic::{AtomicU64, Ordering::SeqCst};

std::thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });

static COUNT: AtomicU64 = AtomicU64::new(0);

/// Records that this thread has just restored a state from an undo history.
#[cfg(feature = "undo")]
pub(crate) fn note() {
    LAST.set(COUNT.fetch_add(1, SeqCst) + 1);
}

/// The number of this thread's last rewind. It is above an earlier [`count`] if it came after that.
pub(crate) fn last() -> u64 {
    LAST.get()
}

/// How many rewinds all threads have made so far.
pub(crate) fn count() -> u64 {
    COUNT.load(SeqCst)
}
