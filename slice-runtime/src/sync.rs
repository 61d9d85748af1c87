use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a feature's bookkeeping, which stays valid whatever panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
