//! Writes only JSON that can be read back.

use super::document::too_deep;
use super::{MAX_DEPTH, fingerprint};
use crate::wire::text::json_cause;
use serde::{Serialize, de::DeserializeOwned};
use std::format;
use std::string::{String, ToString};

/// `value` on one line.
pub(super) fn compact(value: &impl Serialize) -> Result<String, String> {
    fingerprint::check(value)
        .and_then(|()| serde_json::to_string(value))
        .map_err(|error| error.to_string())
}

/// `value` over several lines, as it stands among the slices of a file.
pub(super) fn indented(value: &impl Serialize) -> Result<String, String> {
    let json = fingerprint::check(value).and_then(|()| serde_json::to_string_pretty(value));
    // A line break inside a string is escaped, so every one here is layout.
    json.map(|json| json.replace('\n', "\n    ")).map_err(|error| error.to_string())
}

/// The check that needs only the text, and so needs no lock on the state.
pub(super) fn reads_back<T: DeserializeOwned>(json: &str) -> Result<(), String> {
    if too_deep(json, MAX_DEPTH).is_some() {
        return Err(fingerprint::too_deep().to_string());
    }
    serde_json::from_str::<T>(json)
        .map(drop)
        .map_err(|error| format!("it would not read back: {}", json_cause(&error)))
}
