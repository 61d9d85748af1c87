//! A setting for the code that serde calls, which has no other way to be told.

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
