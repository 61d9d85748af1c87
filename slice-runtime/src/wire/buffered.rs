//! Buffers a part of an action that cannot be read yet, such as a payload that comes before its `type`.

use super::captured::Captured;
use super::format::{is_json, may_be_json};
use super::keys::is_key;
use super::{checked::READABLE_DEPTH, json_text::depth, json_text::members};
use crate::text::OneLine;
use alloc::string::{String, ToString};
use alloc::{borrow::Cow, collections::BTreeMap, format, vec::Vec};
use core::fmt;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::{Value, value::RawValue};

/// A payload that was read ahead, in a form that loses nothing of what its format has.
pub(super) enum Part {
    Json(Buffered),
    Other(Captured),
}

impl Part {
    /// Reads the part with `seed`. `E` must be the error type of the format that the part came from.
    pub(super) fn read<T, Seed, E: de::Error>(&self, seed: Seed, context: &str) -> Result<T, E>
    where
        Seed: for<'de> DeserializeSeed<'de, Value = T>,
    {
        match self {
            Self::Json(json) => json.read(seed, context),
            Self::Other(captured) if const { !may_be_json::<E>() } => seed
                .deserialize(captured.reader::<E>())
                .map_err(|error| in_context(&error, context)),
            Self::Other(_) => unreachable!("such a format's parts are kept as JSON"),
        }
    }

    /// Its keys, if it is an object.
    pub(super) fn keys(&self) -> Vec<String> {
        match self {
            Self::Json(json) => json.keys().unwrap_or_default(),
            Self::Other(captured) => captured.keys(),
        }
    }

    pub(super) fn is_null(&self) -> bool {
        match self {
            Self::Json(json) => json.is_null(),
            Self::Other(captured) => captured.is_null(),
        }
    }
}

impl<'de> Deserialize<'de> for Part {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if const { may_be_json::<D::Error>() } {
            Buffered::deserialize(deserializer).map(Self::Json)
        } else {
            Captured::deserialize(deserializer).map(Self::Other)
        }
    }
}

/// A value kept as JSON text, which preserves the order of keys and numbers of any width. A `meta` has
/// the shapes of JSON in every format, so it is always kept this way.
pub(super) struct Buffered(Cow<'static, str>);

impl Buffered {
    pub(super) const NULL: Self = Self(Cow::Borrowed("null"));

    pub(super) fn of(value: &Value) -> Self {
        Self(value.to_string().into())
    }

    #[cfg(feature = "lazy")]
    pub(super) fn text(&self) -> &str {
        &self.0
    }

    /// Reads the value with `seed`. An error starts with `context`, because the value's position in the
    /// original input is lost.
    pub(super) fn read<T, Seed, E: de::Error>(&self, seed: Seed, context: &str) -> Result<T, E>
    where
        Seed: for<'de> DeserializeSeed<'de, Value = T>,
    {
        let mut input = serde_json::Deserializer::from_str(&self.0);
        let error = match seed.deserialize(&mut input) {
            // A reader of integers stops at a float's decimal point, so check that nothing is left.
            Ok(value) => match input.end() {
                Ok(()) => return Ok(value),
                Err(error) => error,
            },
            Err(error) => error,
        };
        Err(in_context(&without_position(&error), context))
    }

    /// The value under `key`, if this is an object that has it.
    pub(super) fn entry(&self, key: &str) -> Option<Self> {
        let entries: BTreeMap<String, &RawValue> = serde_json::from_str(&self.0).ok()?;
        let formerly = || entries.iter().find(|(found, _)| is_key(found, key)).map(|entry| entry.1);
        Some(Self(entries.get(key).or_else(formerly)?.get().to_string().into()))
    }

    /// The keys of an object, including any that are repeated. `None` for any other value.
    pub(super) fn keys(&self) -> Option<Vec<String>> {
        let is_object = self.0.starts_with('{');
        is_object.then(|| members(&self.0).flatten().map(|(key, _)| key).collect())
    }

    pub(super) fn is_null(&self) -> bool {
        self.0 == "null"
    }

    /// The item at `index`, if this is a list that has it.
    pub(super) fn item(&self, index: usize) -> Option<Self> {
        let items: Vec<&RawValue> = serde_json::from_str(&self.0).ok()?;
        Some(Self(items.get(index)?.get().to_string().into()))
    }

    /// Returns `exact` if it still reads as `value`. Otherwise a wrapper has edited `value`, and the
    /// result is the text of that.
    pub(super) fn unless_edited(exact: Option<Self>, value: &Value) -> Self {
        let is_current = |exact: &Self| {
            let read = exact.read::<Value, _, serde_json::Error>(core::marker::PhantomData, "");
            read.is_ok_and(|read| read == *value)
        };
        exact.filter(is_current).unwrap_or_else(|| Self::of(value))
    }
}

fn in_context<E: de::Error>(error: &dyn fmt::Display, context: &str) -> E {
    E::custom(format_args!("{context}: {}", OneLine(error)))
}

/// The message of a JSON error, without the position that serde_json appends.
pub(crate) fn without_position(error: &serde_json::Error) -> String {
    let position = format!(" at line {} column {}", error.line(), error.column());
    let message = error.to_string();
    message.strip_suffix(&position).unwrap_or(&message).into()
}

impl<'de> Deserialize<'de> for Buffered {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if is_json::<D::Error>() {
            // This name makes serde_json hand over the raw text, as it does for `RawValue`. That type's
            // own visitor would fail inside `#[serde(flatten)]`.
            deserializer.deserialize_newtype_struct("$serde_json::private::RawValue", TextOrValue)
        } else {
            Self::from_other_format(deserializer)
        }
    }
}

impl Buffered {
    fn from_other_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Captured::deserialize(deserializer)?.to_json().map_err(de::Error::custom)?;
        Ok(Self(json.into()))
    }
}

/// Takes raw text from serde_json, or a whole value from the buffer that serde uses for `flatten`.
struct TextOrValue;

impl<'de> Visitor<'de> for TextOrValue {
    type Value = Buffered;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Buffered, M::Error> {
        match map.next_entry::<IgnoredAny, String>()? {
            // Check the depth here, because serde_json starts its count of levels afresh when it reads
            // the buffer.
            Some((_, text)) if depth(&text) <= READABLE_DEPTH => Ok(Buffered(text.into())),
            _ => Err(de::Error::custom("recursion limit exceeded")),
        }
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Buffered, D::Error> {
        Ok(Buffered::of(&Value::deserialize(inner)?))
    }
}
