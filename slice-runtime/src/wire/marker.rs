//! The lines that format 2 of the journal has besides actions. `docs/persistence.md` describes them.

use serde::Deserialize;
use serde_json::value::RawValue;
use std::{string::String, vec::Vec};

pub(crate) const FORMAT: u32 = 2;

/// No slice has a type that starts so.
pub(crate) const PREFIX: &str = "@@journal/";

pub(crate) enum Marker {
    /// The lines from here on are in this format.
    Format(u32),
    Begin,
    Commit,
    /// A line that has line breaks in it, as raw JSON may.
    Text(String),
    Checkpoint(Checkpoint),
}

#[cfg_attr(not(feature = "persist"), expect(dead_code))]
pub(crate) struct Checkpoint {
    pub(crate) state: String,
    /// The `pending` lines of the runs that are open in it.
    pub(crate) open_runs: Vec<String>,
}

#[derive(Deserialize)]
struct Line<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow)]
    payload: Option<&'a RawValue>,
    #[serde(borrow)]
    meta: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct CheckpointMeta {
    open: Vec<String>,
}

impl Marker {
    /// `None` if the line is no marker.
    pub(super) fn parse(text: &str) -> Option<serde_json::Result<Self>> {
        let line: Line<'_> =
            serde_json::from_str(Some(text).filter(|text| text.contains(PREFIX))?).ok()?;
        let [payload, meta] =
            [line.payload, line.meta].map(|part| part.map_or("null", RawValue::get));
        Some(match line.kind.strip_prefix(PREFIX)? {
            "format" => serde_json::from_str(payload).map(Self::Format),
            "begin" => Ok(Self::Begin),
            "commit" => Ok(Self::Commit),
            "text" => serde_json::from_str(payload).map(Self::Text),
            "checkpoint" => serde_json::from_str(meta).map(|CheckpointMeta { open }| {
                Self::Checkpoint(Checkpoint { state: payload.into(), open_runs: open })
            }),
            _ => return None,
        })
    }
}

/// Whether a line that is cut short was a checkpoint. No kill can cut one, so that is damage.
pub(super) fn starts_checkpoint(text: &str) -> bool {
    let text = text
        .strip_prefix(r#"{"type":"@@journal/text","payload":"{\"type\":\""#)
        .or(text.strip_prefix(r#"{"type":""#));
    text.is_some_and(|text| text.starts_with("@@journal/checkpoint"))
}
