//! Makes request ids that differ from one process to the next.
//!
//! The ids end up in saved state, as the ids of optimistic entities, so a counter alone would
//! repeat them after a restart.

use crate::RequestId;
use core::hash::BuildHasher;
use core::sync::atomic::{AtomicU64, Ordering};
use std::{format, hash::RandomState, sync::LazyLock};

pub(super) fn next() -> RequestId {
    static PROCESS: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(entropy()));
    static NEXT: AtomicU64 = AtomicU64::new(1);
    RequestId(format!("{:016x}-{}", *PROCESS, NEXT.fetch_add(1, Ordering::Relaxed)).into())
}

/// Returns random bits from the browser. `RandomState` has no source of randomness on this target,
/// and would be the same at every page load.
#[cfg(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)))]
fn entropy() -> [u64; 2] {
    [js_sys::Math::random(), js_sys::Date::now()].map(f64::to_bits)
}

#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(slice_no_js))))]
fn entropy() -> [u64; 2] {
    [0; 2]
}
