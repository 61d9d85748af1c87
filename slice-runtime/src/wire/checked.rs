//! Writes only JSON that can be read again.

use super::walk::{finite, walk};
use alloc::string::String;
use serde::Serialize;

/// The deepest nesting that serde_json reads.
pub(crate) const READABLE_DEPTH: usize = 127;

/// Writes `value` as JSON, or fails if serde_json would not read that back. On its own, serde_json
/// writes a NaN or an infinity as `null`, and writes deeper nesting than it reads.
///
/// ```
/// use slice_runtime::wire::to_json;
///
/// assert_eq!(to_json(&[1.5])?, "[1.5]");
/// assert_eq!(to_json(&[f64::NAN]).unwrap_err().to_string(), "JSON cannot hold the float NaN");
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// # Errors
///
/// If `value` has such a float, nests deeper than 127 levels, or is refused by serde_json itself.
pub fn to_json<T: Serialize + ?Sized>(value: &T) -> serde_json::Result<String> {
    walk(value, READABLE_DEPTH, &mut finite)?;
    serde_json::to_string(value)
}
