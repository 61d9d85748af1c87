//! Holds a panic back until the store has finished its other work, such as calling the remaining
//! watchers.

/// The first panic caught so far. Without `std` nothing is caught.
#[derive(Default)]
pub(crate) struct Panics {
    #[cfg(feature = "std")]
    first: Option<alloc::boxed::Box<dyn core::any::Any + Send>>,
}

impl Panics {
    /// Runs `body`, and returns `None` if it panicked.
    #[inline(always)]
    pub(crate) fn catch<R>(&mut self, body: impl FnOnce() -> R) -> Option<R> {
        #[cfg(feature = "std")]
        return std::panic::catch_unwind(core::panic::AssertUnwindSafe(body))
            .map_err(|panic| _ = self.first.get_or_insert(panic))
            .ok();
        #[cfg(not(feature = "std"))]
        Some(body())
    }

    #[cfg(feature = "effects")]
    pub(crate) fn has_caught(&self) -> bool {
        self.first.is_some()
    }

    /// Lets the first panic go on, if there was one.
    #[inline]
    pub(crate) fn resume(self) {
        #[cfg(feature = "std")]
        if let Some(panic) = self.first {
            std::panic::resume_unwind(panic);
        }
    }

    /// Lets the first panic go on if there was one, and otherwise unwraps `caught`, which is the
    /// result of a [`catch`](Self::catch).
    #[inline]
    pub(crate) fn resume_or<R>(self, caught: Option<R>) -> R {
        self.resume();
        caught.expect("only a panic leaves no result")
    }
}
