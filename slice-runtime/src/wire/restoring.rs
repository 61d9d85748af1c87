use core::cell::Cell;

std::thread_local! {
    static IS_RESTORING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `read`, which deserialises a state that another run of the program wrote. No run of a thunk
/// is open in that, so a `Status` that was `Loading` is read as `Idle`.
pub fn restoring<R>(read: impl FnOnce() -> R) -> R {
    super::flag::with(&IS_RESTORING, read)
}

/// Whether this thread is inside [`restoring`]. A `Deserialize` impl asks this to leave out what
/// cannot outlive a run of the program.
pub fn is_restoring() -> bool {
    IS_RESTORING.get()
}
