//! What the features need beyond the public extension points.

#[cfg(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)))]
pub(crate) mod browser;
#[cfg(any(feature = "keyed", feature = "lazy", feature = "undo"))]
pub(crate) mod own_cases;
#[cfg(feature = "persist")]
pub(crate) mod transient;
