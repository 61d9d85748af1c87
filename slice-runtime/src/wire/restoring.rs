//! Tells `Deserialize` impls that they are reading state from an earlier launch of the program.

use core::cell::Cell;

std::thread_local! {
    static IS_RESTORING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `read`, and tells the `Deserialize` impls inside it that they are reading state from an
/// earlier launch of the program. No thunk survives a restart, so a `Status` that was `Loading` is
/// read as `Idle`.
///
/// `Persist` does this for you. Use it when you load saved state yourself.
///
/// ```
/// use slice_runtime::wire::{is_restoring, restoring};
///
/// let (volume, was_restoring) = restoring(|| (serde_json::from_str::<u8>("7"), is_restoring()));
/// assert_eq!(volume.unwrap(), 7);
/// assert!(was_restoring);
/// ```
pub fn restoring<R>(read: impl FnOnce() -> R) -> R {
    super::flag::with(&IS_RESTORING, read)
}

/// Returns whether this thread is inside [`restoring`]. A `Deserialize` impl asks this to leave out
/// what cannot outlive the program, such as a connection.
///
/// ```
/// use serde::{Deserialize, Deserializer};
/// use slice_runtime::wire::{is_restoring, restoring};
///
/// struct Connected(bool);
///
/// impl<'de> Deserialize<'de> for Connected {
///     fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
///         Ok(Self(bool::deserialize(deserializer)? && !is_restoring()))
///     }
/// }
///
/// let loaded: Connected = restoring(|| serde_json::from_str("true")).unwrap();
/// assert!(!loaded.0);
/// ```
pub fn is_restoring() -> bool {
    IS_RESTORING.get()
}
