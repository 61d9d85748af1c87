//! The file format: `{"format": 1, "schema": 3, "slices": {"notes": ...}}`.
//!
//! Values stay as text until a slice claims them, so the unclaimed ones go back out unchanged.

use super::{MAX_BYTES, MAX_DEPTH, PersistError};
use crate::wire::text::{Encoding, Undecodable, json_cause};
use core::{fmt, ops::Deref};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::{Value, value::RawValue};
use std::string::{String, ToString};
use std::{collections::BTreeMap, format, vec::Vec};

const FORMAT: u32 = 1;

/// One JSON value, and the line and column where it starts in its file.
#[derive(Clone)]
pub(super) struct Fragment<Text = String> {
    pub(super) text: Text,
    start: (usize, usize),
}

pub(super) type Fragments = BTreeMap<String, Fragment>;

#[derive(Default)]
pub(super) struct Document {
    pub(super) schema: u32,
    pub(super) slices: Fragments,
    /// Top-level keys that someone else added.
    pub(super) others: Fragments,
}

fn unreadable(
    file: &str,
    (line, column): (usize, usize),
    cause: impl Into<String>,
) -> PersistError {
    PersistError::Unreadable { file: file.into(), line, column, cause: cause.into() }
}

/// The position after `text`, which starts at `start`.
fn after(start: (usize, usize), text: &str) -> (usize, usize) {
    match text.rfind('\n') {
        Some(newline) => (start.0 + text.matches('\n').count(), text.len() - newline),
        None => (start.0, start.1 + text.len()),
    }
}

impl Fragment {
    /// A value that is in no file yet.
    pub(super) fn new(text: String) -> Self {
        Self { text, start: (1, 1) }
    }
}

impl<Text: Deref<Target = str>> Fragment<Text> {
    /// `context` starts the message of an error.
    pub(super) fn parse<'a, T: Deserialize<'a>>(
        &'a self,
        file: &str,
        context: &str,
    ) -> Result<T, PersistError> {
        serde_json::from_str(&self.text).map_err(|error| {
            let position = match error.line() {
                0 | 1 => (self.start.0, self.start.1 + error.column().saturating_sub(1)),
                line => (self.start.0 + line - 1, error.column()),
            };
            unreadable(file, position, format!("{context}{}", json_cause(&error)))
        })
    }

    /// The members of this object.
    fn members(&self, file: &str) -> Result<Fragments, PersistError> {
        let Members(members) = self.parse(file, "")?;
        let (mut fragments, mut start, mut counted) = (Fragments::new(), self.start, 0);
        for (key, value) in members {
            let offset = value.get().as_ptr().addr() - self.text.as_ptr().addr();
            start = after(start, &self.text[core::mem::replace(&mut counted, offset)..offset]);
            if fragments.insert(key.clone(), Fragment { text: value.get().into(), start }).is_some()
            {
                return Err(unreadable(
                    file,
                    start,
                    format!("the key {key:?} appears twice; remove one"),
                ));
            }
        }
        Ok(fragments)
    }
}

struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Where the arrays and objects of `json` first nest deeper than `limit`.
pub(super) fn too_deep(json: &str, limit: usize) -> Option<usize> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    json.bytes().position(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > limit
    })
}

impl Document {
    pub(super) fn parse(file: &str, bytes: &[u8]) -> Result<Self, PersistError> {
        let text = Encoding::detect(bytes)
            .decode(bytes)
            .map_err(|fault| unreadable(file, fault.position(), Undecodable::CAUSE))?;
        if text.trim().is_empty() {
            return Err(unreadable(
                file,
                (1, 1),
                "the file is empty; restore it, or remove it to start afresh",
            ));
        }
        // A slice sits inside two objects.
        if let Some(offset) = too_deep(&text, MAX_DEPTH + 2) {
            return Err(unreadable(
                file,
                after((1, 1), &text[..offset]),
                format!("nested deeper than the limit of {MAX_DEPTH}"),
            ));
        }
        let mut others = Fragment { text, start: (1, 1) }.members(file)?;
        let found = take_field(&mut others, file, "format")?.parse(file, "`format`: ")?;
        match found {
            FORMAT => {}
            0 => return Err(unreadable(file, (1, 1), "there is no format version 0")),
            _ => {
                return Err(PersistError::Newer {
                    file: file.into(),
                    what: "format",
                    found,
                    supported: FORMAT,
                });
            }
        }
        let schema = take_field(&mut others, file, "schema")?.parse(file, "`schema`: ")?;
        let slices = take_field(&mut others, file, "slices")?.members(file)?;
        Ok(Self { schema, slices, others })
    }

    /// The file's text, with the `kept` slices beside those that this document holds.
    pub(super) fn render<'a>(
        &'a self,
        file: &str,
        kept: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<String, PersistError> {
        let mut slices = Vec::from_iter(
            self.slices
                .iter()
                .map(|(name, slice)| (name.as_str(), slice.text.as_str()))
                .chain(kept),
        );
        slices.sort_unstable_by_key(|(name, _)| *name);
        let mut text = format!(
            "{{\n  \"format\": {FORMAT},\n  \"schema\": {},\n  \"slices\": {{",
            self.schema
        );
        for (index, (name, json)) in slices.into_iter().enumerate() {
            text.extend([
                if index == 0 { "" } else { "," },
                "\n    ",
                &Value::from(name).to_string(),
                ": ",
                json,
            ]);
        }
        text.push_str("\n  }");
        for (key, other) in &self.others {
            text.extend([",\n  ", &Value::from(key.as_str()).to_string(), ": ", &other.text]);
        }
        text.push_str("\n}\n");
        if text.len() > MAX_BYTES {
            Err(PersistError::TooLarge { file: file.into() })
        } else {
            Ok(text)
        }
    }
}

fn take_field(members: &mut Fragments, file: &str, key: &str) -> Result<Fragment, PersistError> {
    members.remove(key).ok_or_else(|| {
        unreadable(
            file,
            (1, 1),
            format!("`{key}` is missing, so this is not a file of saved state"),
        )
    })
}
