//! Sets a thread-local flag for the length of a call. Serde cannot pass a setting to the impls that it
//! calls, so they read such a flag.

use core::cell::Cell;
use std::thread::LocalKey;

/// Runs `body` with this thread's `flag` set.
pub(super) fn with<R>(flag: &'static LocalKey<Cell<bool>>, body: impl FnOnce() -> R) -> R {
    struct Reset(&'static LocalKey<Cell<bool>>, bool);

    impl Drop for Reset {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }

    let _reset = Reset(flag, flag.replace(true));
    body()
}
