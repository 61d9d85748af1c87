//! A part of an action that has to wait until its type is known.

use super::{checked::READABLE_DEPTH, json_text::depth};
use crate::text::OneLine;
use alloc::string::{String, ToString};
use alloc::{borrow::Cow, collections::BTreeMap, format, vec::Vec};
use core::{any::type_name, fmt};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::{Value, value::RawValue};

/// Whether a serializer or deserializer with the error type `E` is serde_json's. Only that one can
/// keep a value as text.
pub(super) fn is_json<E>() -> bool {
    type_name::<E>() == type_name::<serde_json::Error>()
}

/// Whether a serializer or deserializer with the error type `E` is that of serde_qs, which Leptos
/// uses for a server function's arguments. A form has no types and no order of keys, so an action
/// travels in it as JSON text.
pub(super) fn is_form<E>() -> bool {
    type_name::<E>().starts_with("serde_qs::")
}

/// JSON text, which keeps the order of keys, and numbers of any width. A part from another format
/// becomes such text too, so that each type of an app needs only one more deserializer.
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

    /// An error starts with `context`, since it cannot have its position in the input.
    pub(super) fn read<T, Seed, E: de::Error>(&self, seed: Seed, context: &str) -> Result<T, E>
    where
        Seed: for<'de> DeserializeSeed<'de, Value = T>,
    {
        let mut input = serde_json::Deserializer::from_str(&self.0);
        let error = match seed.deserialize(&mut input) {
            // A reader of integers stops at the point of a float.
            Ok(value) => match input.end() {
                Ok(()) => return Ok(value),
                Err(error) => error,
            },
            Err(error) => error,
        };
        Err(in_context(&error, context))
    }

    /// The value under `key`, if this is an object that has it.
    pub(super) fn entry(&self, key: &str) -> Option<Self> {
        let entries: BTreeMap<String, &RawValue> = serde_json::from_str(&self.0).ok()?;
        Some(Self(entries.get(key)?.get().to_string().into()))
    }

    /// The item at `index`, if this is a list that has it.
    pub(super) fn item(&self, index: usize) -> Option<Self> {
        let items: Vec<&RawValue> = serde_json::from_str(&self.0).ok()?;
        Some(Self(items.get(index)?.get().to_string().into()))
    }

    /// `exact` if it still says what `value` does, which a wrapper may have edited.
    pub(super) fn unless_edited(exact: Option<Self>, value: &Value) -> Self {
        let is_current = |exact: &Self| {
            let read = exact.read::<Value, _, serde_json::Error>(core::marker::PhantomData, "");
            read.is_ok_and(|read| read == *value)
        };
        exact.filter(is_current).unwrap_or_else(|| Self::of(value))
    }
}

fn in_context<E: de::Error>(error: &serde_json::Error, context: &str) -> E {
    E::custom(format_args!("{context}: {}", OneLine(&without_position(error))))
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
            // What `RawValue` asks for. Its own visitor would fail inside `#[serde(flatten)]`.
            deserializer.deserialize_newtype_struct("$serde_json::private::RawValue", TextOrValue)
        } else {
            Ok(Self::of(&Value::deserialize(deserializer)?))
        }
    }
}

struct TextOrValue;

impl<'de> Visitor<'de> for TextOrValue {
    type Value = Buffered;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Buffered, M::Error> {
        match map.next_entry::<IgnoredAny, String>()? {
            // Reading a buffer would otherwise start the count of levels afresh.
            Some((_, text)) if depth(&text) <= READABLE_DEPTH => Ok(Buffered(text.into())),
            _ => Err(de::Error::custom("recursion limit exceeded")),
        }
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Buffered, D::Error> {
        Ok(Buffered::of(&Value::deserialize(inner)?))
    }
}
