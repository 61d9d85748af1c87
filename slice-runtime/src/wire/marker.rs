//! The lines that format 2 of the journal has besides actions. `docs/persistence.md` describes them.

use super::json_text::members;
use serde::{Deserialize, Serialize};
use std::{string::String, vec::Vec};

pub(crate) const FORMAT: u32 = 2;

/// The start of every marker's type. No slice's action type starts with it.
pub(crate) const PREFIX: &str = "@@journal/";

/// The start of the type of a *gap*: a line that stands for a change which could not be recorded.
pub(crate) const GAP: &str = "@@journal/cannot replay past this line";

pub(crate) enum Marker {
    /// The lines from here on are in this format.
    Format(u32),
    /// The schema version of the next checkpoint. Without this marker, it is 1.
    Schema(u32),
    Begin,
    Commit,
    /// Wraps an action or a checkpoint whose JSON has line breaks, as raw JSON may.
    Text(String),
    Checkpoint(Checkpoint),
}

#[cfg_attr(not(feature = "persist"), expect(dead_code))]
pub(crate) struct Checkpoint {
    pub(crate) state: String,
    pub(crate) schema: u32,
    pub(crate) meta: CheckpointMeta,
}

#[derive(Deserialize)]
struct MarkerLine {
    #[serde(rename = "type")]
    kind: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CheckpointMeta {
    /// The `pending` lines of the runs that were open when the checkpoint was taken.
    pub(crate) open: Vec<String>,
    /// The name of the root, if the state is one slice and not an object of slices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) slice: Option<String>,
    /// The slices that the writing program did not have, and only copied from an earlier checkpoint.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) unkept: Vec<String>,
    /// The keys that the writing program writes but does not read, so that losing them is no news.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) unread: Vec<String>,
}

impl Marker {
    /// `None` if the line is no marker.
    pub(super) fn parse(text: &str) -> Option<serde_json::Result<Self>> {
        let object =
            Some(text.trim()).filter(|text| text.starts_with('{') && text.contains(PREFIX))?;
        let line: MarkerLine = serde_json::from_str(object).ok()?;
        // A `RawValue` would refuse an object whose first key is serde_json's own marker.
        let (mut payload, mut meta) = ("null", "null");
        for (key, value) in members(object).flatten() {
            match key.as_str() {
                "payload" => payload = value,
                "meta" => meta = value,
                _ => {}
            }
        }
        Some(match line.kind.strip_prefix(PREFIX)? {
            "format" => serde_json::from_str(payload).map(Self::Format),
            "schema" => serde_json::from_str(payload).map(Self::Schema),
            "begin" => Ok(Self::Begin),
            "commit" => Ok(Self::Commit),
            "text" => serde_json::from_str(payload).map(Self::Text),
            "checkpoint" => serde_json::from_str(meta).map(|meta| {
                Self::Checkpoint(Checkpoint { state: payload.into(), schema: 1, meta })
            }),
            _ => return None,
        })
    }
}

/// Whether a line that is cut short was a checkpoint. A checkpoint is written all at once, so a
/// killed writer cannot have cut it, and the file is damaged.
pub(super) fn starts_checkpoint(text: &str) -> bool {
    let text = text
        .strip_prefix(r#"{"type":"@@journal/text","payload":"{\"type\":\""#)
        .or(text.strip_prefix(r#"{"type":""#));
    text.is_some_and(|text| text.starts_with("@@journal/checkpoint"))
}

pub(super) fn is_gap(text: &str) -> bool {
    text.strip_prefix(r#"{"type":""#).is_some_and(|text| text.starts_with(GAP))
}
