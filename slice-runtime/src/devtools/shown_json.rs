//! Writes a state or an action for the UI, without its secrets.

use super::Redactor;
use crate::wire::exact::unchecked;
use crate::wire::json_text::{tokens, unquoted, value_len};
use crate::wire::named::hiding::{self, HIDDEN, is_hidden};
use crate::wire::walk::{Event, walk};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use serde_json::{Result, value::RawValue};
use std::string::{String, ToString};
use std::{boxed::Box, collections::VecDeque, io, vec::Vec};

/// Deeper nesting could overflow the stack of the thread that writes it.
const MAX_DEPTH: usize = 1000;

/// What the app has asked to hide, with `hide_key` and `redact`.
#[derive(Default)]
pub(super) struct Secrets {
    pub(super) names: Vec<String>,
    pub(super) redactors: Vec<Redactor>,
}

impl Secrets {
    pub(super) fn json(&self, value: &impl Serialize, is_action: bool) -> Result<Box<RawValue>> {
        hiding::with(&self.names, || {
            self.redacted(unchecked(|| with_odd_floats(value))?, is_action)
        })
    }

    fn redacted(&self, json: String, is_action: bool) -> Result<Box<RawValue>> {
        let hide =
            |json: String| if self.names.is_empty() { json } else { hidden(&json, is_action) };
        let mut json = hide(json);
        if !self.redactors.is_empty() {
            let mut value = serde_json::from_str(&json)?;
            for redact in &self.redactors {
                redact(&mut value);
            }
            // A redactor may have added a key that has to be hidden.
            json = hide(value.to_string());
        }
        RawValue::from_string(json)
    }
}

/// `json` without the values of the hidden keys. An action keeps its `type`, which the UI needs.
fn hidden(json: &str, is_action: bool) -> String {
    let (mut shown, mut copied, mut depth, mut previous) = (String::new(), 0, 0, "");
    for (offset, token) in tokens(json) {
        match token {
            "[" | "{" => depth += 1,
            "]" | "}" => depth -= 1,
            ":" if offset >= copied => {
                let key = unquoted(previous);
                if is_hidden(&key) && !(is_action && depth == 1 && key == "type") {
                    shown.extend([&json[copied..=offset], HIDDEN]);
                    copied = offset + 1 + value_len(&json[offset + 1..]);
                }
            }
            _ => {}
        }
        previous = token;
    }
    shown + &json[copied..]
}

/// The JSON of `value`, with a NaN or an infinity as a string, where serde_json writes `null`.
fn with_odd_floats(value: &impl Serialize) -> Result<String> {
    let mut nulls = Nulls(VecDeque::new());
    walk(value, MAX_DEPTH, &mut |event| {
        match event {
            Event::Unit | Event::None => nulls.0.push_back(None),
            Event::Float(float) if !float.is_finite() => nulls.0.push_back(Some(float)),
            _ => {}
        }
        Ok(())
    })?;
    let mut writer = Serializer::with_formatter(Vec::new(), nulls);
    value.serialize(&mut writer)?;
    String::from_utf8(writer.into_inner()).map_err(serde::ser::Error::custom)
}

/// For each `null` that serde_json is about to write, the float that it stands for.
struct Nulls(VecDeque<Option<f64>>);

impl Formatter for Nulls {
    fn write_null<W: io::Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        match self.0.pop_front().flatten() {
            Some(float) => write!(writer, "\"{float}\""),
            None => writer.write_all(b"null"),
        }
    }
}
