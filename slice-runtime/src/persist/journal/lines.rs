//! The text of a journal's lines.

use crate::persist::encode::{Encoded, Layout, catching, fidelity};
use crate::wire::marker::{GAP, PREFIX};
use crate::wire::{MAX_LINE_BYTES, READABLE_DEPTH};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::format;
use std::string::{String, ToString};

/// The JSON of an action, and how the action would differ when read back, if it would. The depth limit
/// is serde_json's own, so any action that was read from JSON can be written.
pub(super) fn of_action<A: Serialize + DeserializeOwned>(
    action: &A,
) -> Result<(String, Option<String>), String> {
    catching(|| {
        let line = Encoded::new(action, Layout::Compact, READABLE_DEPTH)?;
        let flaw = fidelity::<A>(&line)?.flaw;
        Ok((line.json, flaw))
    })
}

/// The line that stands for a change which cannot be replayed. Any reader stops at it, and quotes
/// its type, which holds the `reason`.
pub(super) fn gap(reason: &str) -> String {
    json!({"type": format!("{GAP}: {reason}")}).to_string()
}

/// Wraps `json` in a `text` marker if it has line breaks, and returns `None` if it can be written as it
/// is. Fails if the line would be too long to read back.
pub(super) fn on_one_line(json: &str) -> Result<Option<String>, String> {
    let wrapped = json
        .contains(['\n', '\r'])
        .then(|| format!(r#"{{"type":"{PREFIX}text","payload":{}}}"#, Value::from(json)));
    match wrapped.as_deref().unwrap_or(json).len() < MAX_LINE_BYTES {
        true => Ok(wrapped),
        false => Err("it is longer than a line may be".into()),
    }
}
