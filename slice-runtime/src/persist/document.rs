//! The file format: `{"format": 1, "schema": 3, "slices": {"notes": ...}}`.
//!
//! Values stay as text until a slice claims them, so the unclaimed ones go back out unchanged.

use super::{MAX_BYTES, MAX_DEPTH, PersistError, leaves::repeated_key};
use crate::wire::json_text::{members, too_deep};
use crate::wire::text::{BOM, Encoding, Undecodable, json_cause};
use core::{fmt, ops::Range};
use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::string::{String, ToString};
use std::{format, sync::Arc, vec::Vec};

const FORMAT: u32 = 1;

/// One JSON value, as a part of the text that it came in.
#[derive(Clone)]
pub(super) struct Fragment {
    source: Arc<String>,
    range: Range<usize>,
}

pub(super) type Fragments = BTreeMap<String, Fragment>;

#[derive(Default)]
pub(super) struct Document {
    pub(super) schema: u32,
    pub(super) slices: Fragments,
    pub(super) notes: Notes,
    /// Top-level keys that someone else added.
    pub(super) others: Fragments,
}

/// What the program that saved a slice tells later readers about it. Each field is a top-level key.
#[derive(Default)]
pub(super) struct Notes {
    /// For each slice, the keys that the saving program writes but does not read. Losing them is no
    /// news.
    unread: BTreeMap<String, Vec<String>>,
    /// The slices that are as the app made them, so that another tab's first change may replace them.
    initial: BTreeSet<String>,
}

impl Notes {
    fn take_from(members: &mut Fragments) -> Self {
        let [unread, initial] = ["@unread", "@initial"].map(|key| members.remove(key));
        Self {
            unread: unread.and_then(|note| note.parse("", "").ok()).unwrap_or_default(),
            initial: initial.and_then(|note| note.parse("", "").ok()).unwrap_or_default(),
        }
    }

    pub(super) fn unread(&self, slice: &str) -> &[String] {
        self.unread.get(slice).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_initial(&self, slice: &str) -> bool {
        self.initial.contains(slice)
    }

    pub(super) fn set(&mut self, slice: &str, unread: Vec<String>, is_initial: bool) {
        self.unread.remove(slice);
        if !unread.is_empty() {
            self.unread.insert(slice.into(), unread);
        }
        self.initial.remove(slice);
        if is_initial {
            self.initial.insert(slice.into());
        }
    }

    fn render(&self, text: &mut String) {
        if !self.unread.is_empty() {
            *text += &format!(",\n  \"@unread\": {}", Value::from_iter(self.unread.clone()));
        }
        if !self.initial.is_empty() {
            *text += &format!(",\n  \"@initial\": {}", Value::from_iter(self.initial.clone()));
        }
    }
}

fn unreadable(
    file: &str,
    (line, column): (usize, usize),
    cause: impl Into<String>,
) -> PersistError {
    PersistError::Unreadable { file: file.into(), line, column, cause: cause.into() }
}

fn twice(file: &str, position: (usize, usize), key: &str) -> PersistError {
    unreadable(file, position, format!("the key {key:?} appears twice; remove one"))
}

/// The line and column after `text`.
fn after(text: &str) -> (usize, usize) {
    let text = text.trim_start_matches(BOM);
    (
        text.matches('\n').count() + 1,
        text.len() - text.rfind('\n').map_or(0, |newline| newline + 1) + 1,
    )
}

impl Fragment {
    /// A value that is in no file yet.
    pub(super) fn new(text: String) -> Self {
        Self { range: 0..text.len(), source: Arc::new(text) }
    }

    /// Decodes a whole file. The bytes are not copied if they are UTF-8.
    pub(super) fn decode(file: &str, bytes: Vec<u8>) -> Result<(Self, Original), PersistError> {
        if bytes.len() > MAX_BYTES {
            return Err(PersistError::TooLarge { file: file.into() });
        }
        let encoding = Encoding::detect(&bytes);
        let bytes = match encoding {
            Encoding::Utf8 => match String::from_utf8(bytes) {
                Ok(text) => {
                    let start = if text.starts_with(BOM) { BOM.len_utf8() } else { 0 };
                    let whole = Self { range: start..text.len(), source: Arc::new(text) };
                    return Ok((whole.clone(), Original::Text(whole.source)));
                }
                Err(error) => error.into_bytes(),
            },
            _ => bytes,
        };
        let text = encoding
            .decode(&bytes)
            .map_err(|fault| unreadable(file, fault.position(), Undecodable::CAUSE))?;
        Ok((Self::new(text.into()), Original::Bytes(bytes)))
    }

    pub(super) fn text(&self) -> &str {
        &self.source[self.range.clone()]
    }

    fn start(&self) -> (usize, usize) {
        after(&self.source[..self.range.start])
    }

    /// Parses this value. The message of an error starts with `context`.
    pub(super) fn parse<'a, T: Deserialize<'a>>(
        &'a self,
        file: &str,
        context: &str,
    ) -> Result<T, PersistError> {
        serde_json::from_str(self.text()).map_err(|error| {
            let start = self.start();
            let position = match error.line() {
                0 | 1 => (start.0, start.1 + error.column().saturating_sub(1)),
                line => (start.0 + line - 1, error.column()),
            };
            unreadable(file, position, format!("{context}{}", json_cause(&error)))
        })
    }

    /// An error for the first key that an object in this value has twice.
    pub(super) fn refuse_repeated_key(&self, file: &str) -> Result<(), PersistError> {
        let Some((offset, key)) = repeated_key(self.text()) else { return Ok(()) };
        Err(twice(file, after(&self.source[..self.range.start + offset]), &key))
    }

    /// The members of this object.
    pub(super) fn members(&self, file: &str) -> Result<Fragments, PersistError> {
        // A `RawValue` would refuse an object whose first key is serde_json's own marker.
        self.parse::<Object>(file, "")?;
        let mut fragments = Fragments::new();
        for member in members(self.text().trim()) {
            let (key, value) =
                member.map_err(|error| unreadable(file, self.start(), json_cause(&error)))?;
            let start = value.as_ptr().addr() - self.source.as_ptr().addr();
            let member = Self { source: self.source.clone(), range: start..start + value.len() };
            if fragments.contains_key(&key) {
                return Err(twice(file, member.start(), &key));
            }
            fragments.insert(key, member);
        }
        Ok(fragments)
    }
}

/// A file as it was read.
pub(super) enum Original {
    Text(Arc<String>),
    Bytes(Vec<u8>),
}

impl Original {
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

/// Any valid object.
struct Object;

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self)
    }
}

impl<'de> Visitor<'de> for Object {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Self, M::Error> {
        IgnoredAny.visit_map(map).map(|_| self)
    }
}

impl Document {
    /// Reads a whole file, for a caller that needs no copy of its bytes.
    pub(super) fn from_bytes(file: &str, bytes: Vec<u8>) -> Result<Self, PersistError> {
        Self::parse(file, &Fragment::decode(file, bytes)?.0)
    }

    pub(super) fn parse(file: &str, whole: &Fragment) -> Result<Self, PersistError> {
        let text = whole.text();
        if text.trim().is_empty() {
            return Err(unreadable(
                file,
                (1, 1),
                "the file is empty; restore it, or remove it to start afresh",
            ));
        }
        // A slice sits inside two objects.
        if let Some(offset) = too_deep(text, MAX_DEPTH + 2) {
            return Err(unreadable(
                file,
                after(&text[..offset]),
                format!("nested deeper than the limit of {MAX_DEPTH}"),
            ));
        }
        let mut others = whole.members(file)?;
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
        Ok(Self { schema, slices, notes: Notes::take_from(&mut others), others })
    }

    /// Copies out what is left, so that the file's text can be freed.
    pub(super) fn let_go_of_file(&mut self) {
        for fragment in self.slices.values_mut().chain(self.others.values_mut()) {
            *fragment = Fragment::new(fragment.text().into());
        }
    }

    /// The file's text, with the `kept` slices beside those that this document holds.
    pub(super) fn render(&self, kept: Vec<(&str, &str)>) -> String {
        let mut slices = Vec::from_iter(
            self.slices.iter().map(|(name, slice)| (name.as_str(), slice.text())).chain(kept),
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
            text.extend([",\n  ", &Value::from(key.as_str()).to_string(), ": ", other.text()]);
        }
        self.notes.render(&mut text);
        text + "\n}\n"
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
