//! Detects a store that a panic in a browser has left unusable.
//!
//! In a browser a panic aborts, and yet the page goes on calling the program. No destructor has
//! run, so a store that was in use is left locked, or in the middle of a notification. The store
//! cannot recover, and has to say so instead of blaming a reducer or falling silent.

use super::mode::{OnDrop, Word};

/// Whether the program can still be called after a panic has aborted, as it can in a browser.
const OUTLIVES_ABORTS: bool = cfg!(all(
    feature = "std",
    panic = "abort",
    target_family = "wasm",
    not(target_feature = "atomics")
));

/// Whether an earlier panic has aborted. Nothing catches such a panic, so the thread counts as
/// panicking ever after.
#[inline(always)]
fn has_aborted() -> bool {
    #[cfg(feature = "std")]
    return OUTLIVES_ABORTS && std::thread::panicking();
    #[cfg(not(feature = "std"))]
    false
}

/// Panics with an explanation if an earlier panic has aborted.
pub(super) fn refuse_after_abort() {
    assert!(
        !has_aborted(),
        "this store was in use when an earlier panic aborted, and cannot be used again; reload the page"
    );
}

/// Adds one to `unfinished` until the result is dropped, and panics if an abort has cut earlier
/// work short. Work that begins after an abort is not counted. So after an abort, a count above
/// zero can only come from work that never ended.
#[inline(always)]
pub(super) fn begin_work(unfinished: &impl Word) -> impl Sized {
    if OUTLIVES_ABORTS && unfinished.get() != 0 {
        refuse_after_abort();
    }
    let counts = OUTLIVES_ABORTS && !has_aborted();
    if counts {
        unfinished.set(unfinished.get() + 1);
    }
    OnDrop(move || {
        if counts {
            unfinished.set(unfinished.get() - 1);
        }
    })
}
