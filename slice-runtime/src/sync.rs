//! What the features share state with.

#[cfg(not(target_has_atomic = "ptr"))]
pub(crate) use alloc::rc::Rc as Arc;
#[cfg(target_has_atomic = "ptr")]
pub(crate) use alloc::sync::Arc;

/// Locks a feature's bookkeeping, which stays valid whatever panicked.
#[cfg(any(feature = "devtools", feature = "effects", feature = "memo", feature = "persist"))]
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// A number that this has not given before. An address could be reused.
pub(crate) fn unique_number() -> usize {
    use core::sync::atomic::{AtomicUsize, Ordering};
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    #[cfg(target_has_atomic = "ptr")]
    let id = NEXT.fetch_add(1, Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    let id = NEXT.load(Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    NEXT.store(id + 1, Ordering::Relaxed);
    id
}
