//! The pointers and locks that the rest of the crate shares state with.

#[cfg(all(test, feature = "std"))]
mod model_lock;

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

/// A waker that unparks this thread.
#[cfg(any(feature = "devtools", feature = "persist"))]
#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(slice_no_js))))]
pub(crate) fn unparker() -> core::task::Waker {
    struct Unpark(std::thread::Thread);

    impl std::task::Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    Arc::new(Unpark(std::thread::current())).into()
}

/// What a `Store` is built of. The crate's unit tests are model checks, which run the very same
/// code on loom's versions of these.
#[cfg(feature = "std")]
pub(crate) mod checked {
    #[cfg(test)]
    use loom as source;
    #[cfg(not(test))]
    use std as source;

    pub(crate) use source::sync::atomic::{AtomicUsize, fence};
    pub(crate) use source::sync::{Mutex, MutexGuard};
    pub(crate) use source::thread::yield_now;

    #[cfg(test)]
    pub(crate) use super::model_lock::{RwLock, RwLockReadGuard, RwLockWriteGuard};
    #[cfg(not(test))]
    pub(crate) use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

    /// `thread_local!`, which in loom takes no `const` block.
    macro_rules! per_thread {
        ($($(#[$doc:meta])* static $name:ident: $ty:ty = $value:expr;)*) => {
            #[cfg(not(test))]
            std::thread_local!($($(#[$doc])* static $name: $ty = const { $value };)*);
            #[cfg(test)]
            loom::thread_local!($(static $name: $ty = $value;)*);
        };
    }

    pub(crate) use per_thread;
}
