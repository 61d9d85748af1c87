//! Tells the formats apart. Serde has no way to ask, so these go by the type of a format's error.

use core::any::type_name;

/// Whether a serializer or deserializer with the error type `E` is serde_json's. Only that one can
/// keep a value as text.
pub(super) fn is_json<E>() -> bool {
    type_name::<E>() == type_name::<serde_json::Error>()
}

/// True for serde_json, and false for most other formats. Unlike [`is_json`] it is known at compile
/// time, so it keeps the code for other formats out of an app that reads only JSON.
pub(super) const fn may_be_json<E>() -> bool {
    size_of::<E>() == size_of::<serde_json::Error>()
}

/// Whether `E` is the error of serde_qs, which Leptos uses for a server function's arguments. A form
/// has no types and no order of keys, so an action travels in it as JSON text.
pub(super) fn is_form<E>() -> bool {
    type_name::<E>().starts_with("serde_qs::")
}

/// Whether `E` is an error of RON. It writes `Some(..)` out, and it drops the name of an enum's
/// variant unless the reader asks for an enum.
pub(super) fn is_ron<E>() -> bool {
    type_name::<E>().starts_with("ron::")
}

/// Whether `E` is an error of CBOR or MessagePack. Like JSON, they write `Some(value)` as the value.
pub(super) fn is_binary_json<E>() -> bool {
    ["ciborium::", "rmp_serde::"].iter().any(|name| type_name::<E>().starts_with(name))
}
