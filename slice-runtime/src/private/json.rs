//! Gets the JSON of a combined struct that has serde, for code that has no such bound on it.
#![cfg_attr(not(feature = "persist"), allow(dead_code, reason = "only a checkpoint asks"))]

use alloc::string::String;
use serde::Serialize;

/// A combined struct, as a checkpoint sees it.
pub struct Combined<'a>(pub(crate) Option<&'a dyn ToJson>);

pub(crate) trait ToJson {
    fn to_json(&self) -> Option<String>;
}

impl<T: Serialize> ToJson for T {
    fn to_json(&self) -> Option<String> {
        crate::wire::to_json(self).ok()
    }
}

/// `(&&JsonOf(state)).combined()` has the state if it has serde: a method that takes the receiver
/// as it is comes before one that dereferences it.
pub struct JsonOf<'a, T>(pub &'a T);

/// See [`JsonOf`].
#[allow(missing_docs)]
pub trait HasJson<'a> {
    fn combined(&self) -> Combined<'a>;
}

impl<'a, T: Serialize> HasJson<'a> for &JsonOf<'a, T> {
    fn combined(&self) -> Combined<'a> {
        Combined(Some(self.0))
    }
}

impl<'a, T> HasJson<'a> for JsonOf<'a, T> {
    fn combined(&self) -> Combined<'a> {
        Combined(None)
    }
}
