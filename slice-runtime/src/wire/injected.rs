//! Writes and reads an optional slice whose own JSON may be `null`.
//!
//! An absent slice is `null`, and a present one is written bare. One whose own JSON is `null` is
//! written as `{"@injected":null}`, so that it does not come back absent.

use super::buffered::{Buffered, without_position};
use super::format::is_json;
use super::json_text::members;
use super::walk::{Container, Event, walk};
use serde::de::{Deserialize, Deserializer, Error};
use serde::{Serialize, Serializer};
use serde_json::Value;

const MARKER: &str = "@injected";

pub(crate) fn serialize<S: Serialize, W: Serializer>(
    slice: &Option<S>,
    serializer: W,
) -> Result<W::Ok, W::Error> {
    match slice {
        Some(slice) if is_json::<W::Error>() && needs_marker(slice) => {
            serializer.serialize_newtype_variant("Lazy", 0, MARKER, slice)
        }
        _ => slice.serialize(serializer),
    }
}

/// Whether the slice's JSON could be mistaken for an absent slice, or for the marker itself.
fn needs_marker(slice: &impl Serialize) -> bool {
    let mut needs_marker = false;
    _ = walk(slice, 1, &mut |event| {
        needs_marker = match event {
            Event::Some => return Ok(()),
            Event::None | Event::Unit | Event::Raw("null") => true,
            Event::Open(container) => container == Container::Variant(MARKER),
            _ => false,
        };
        // The first event decides the answer, so an error ends the walk here.
        Err(Error::custom(""))
    });
    needs_marker
}

pub(crate) fn deserialize<'de, S: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<S>, D::Error> {
    Ok(Option::<Present<S>>::deserialize(deserializer)?.map(|present| present.0))
}

struct Present<S>(S);

impl<'de, S: Deserialize<'de>> Deserialize<'de> for Present<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Looking for the marker takes a buffer, which most slices can do without.
        if !is_json::<D::Error>() || S::deserialize(Value::Null).is_err() {
            return S::deserialize(deserializer).map(Self);
        }
        let buffered = Buffered::deserialize(deserializer)?;
        let read = from_text(inside_marker(buffered.text()).unwrap_or(buffered.text()));
        read.map(Self).map_err(|error| Error::custom(without_position(&error)))
    }
}

fn inside_marker(json: &str) -> Option<&str> {
    let mut members = members(Some(json).filter(|json| json.starts_with('{'))?);
    let (key, inside) = members.next()?.ok()?;
    (key == MARKER && members.next().is_none()).then_some(inside)
}

/// Reads `json` without borrowing from it. `serde_json::from_str` would need the text to last for `'de`.
fn from_text<'de, S: Deserialize<'de>>(json: &str) -> serde_json::Result<S> {
    #[cfg(feature = "std")]
    return S::deserialize(&mut serde_json::Deserializer::from_reader(json.as_bytes()));
    #[cfg(not(feature = "std"))]
    S::deserialize(serde_json::from_str::<Value>(json)?)
}
