//! Gets the JSON of a combined struct that has serde, for code that has no such bound on it.

use alloc::string::String;
use serde::Serialize;

/// Gets JSON with no bound on `T`: `(&&JsonOf(state)).json()` is `Some` if the state has serde.
/// Method lookup tries the impl for `&JsonOf` first, and falls back to the one for `JsonOf` if its
/// bound does not hold.
pub struct JsonOf<'a, T>(pub &'a T);

/// See [`JsonOf`].
#[allow(missing_docs)]
pub trait HasJson {
    fn json(&self) -> Option<String>;
}

impl<T: Serialize> HasJson for &JsonOf<'_, T> {
    fn json(&self) -> Option<String> {
        crate::wire::to_json(self.0).ok()
    }
}

impl<T> HasJson for JsonOf<'_, T> {
    fn json(&self) -> Option<String> {
        None
    }
}

/// Warns of a `no_serde` field in a struct whose serde derives the macro could not see. Method
/// lookup picks this deprecated method only if the struct is `Serialize`.
#[allow(missing_docs)]
pub trait HasSerde {
    #[deprecated = "this field would be saved without its actions; move serde's derives below `#[combine]`, or add `#[serde(skip)]`"]
    fn no_serde(&self) {}
}

impl<T: Serialize> HasSerde for &JsonOf<'_, T> {}

/// The fallback for [`HasSerde`], which gives no warning for a struct without serde.
#[allow(missing_docs)]
pub trait LacksSerde {
    fn no_serde(&self) {}
}

impl<T> LacksSerde for JsonOf<'_, T> {}
