//! Reads a reducer's arguments, from actions of this version of the app and of earlier ones.
//!
//! Code that is generic over a parameter list is compiled for each reducer of an app. To keep that
//! small, `const` blocks pick the one branch that the list needs, and [`KeyReader`] is not generic over
//! it.

use super::format::is_ron;
use super::keys::{Keys, position};
use super::{Incoming, bare, parameters::ReadList};
use crate::text::OneLine;
use alloc::string::String;
use core::fmt;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};

const ADVICE: &str =
    "if this action once had a single argument, mark the later ones `#[slice(default)]`";

/// Reads the arguments that are in the payload, and those that are in the `meta`.
pub fn read_case<'de, R: MapAccess<'de>, P: ReadList, M: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
    meta_keys: Keys,
) -> Result<(P::Values, M::Values), R::Error> {
    let mut found = P::NONE_FOUND;
    let list = PayloadSeed::<P>(&mut found, keys);
    let is_there = if const { bare::may_be_bare::<P>() } {
        bare::read_payload(input, list)?
    } else if const { P::LEN > 0 } {
        input.read_payload(list)?.is_some()
    } else {
        false
    };
    match P::finish(found, keys) {
        Ok(values) => Ok((values, read_meta::<R, M>(input, meta_keys)?)),
        Err(key) if is_there => Err(de::Error::missing_field(key)),
        Err(key) => Err(missing(key, "missing payload")),
    }
}

/// Does what [`read_case`] does for a thunk, whose `meta.arg` has the shape of a payload.
#[cfg(feature = "effects")]
pub(crate) fn read_arguments<'de, R: MapAccess<'de>, P: ReadList, M: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
    meta_keys: Keys,
) -> Result<(P::Values, M::Values), R::Error> {
    let mut found = P::NONE_FOUND;
    let (list, entry) = (PayloadSeed::<P>(&mut found, keys), input.meta_entry("arg")?);
    match &entry {
        Some((part, context)) if const { bare::may_be_bare::<P>() } => {
            bare::read_part(input, part, list, context)?;
        }
        Some((part, context)) => input.read_part(part, list, context)?,
        None => {}
    }
    let is_there = entry.is_some();
    match P::finish(found, keys) {
        Ok(values) => Ok((values, read_meta::<R, M>(input, meta_keys)?)),
        Err(key) => Err(missing(key, if is_there { "meta.arg" } else { "missing `meta.arg`" })),
    }
}

fn missing<E: de::Error>(key: &str, context: &str) -> E {
    E::custom(format_args!("{context}: missing field `{key}`"))
}

fn read_meta<'de, R: MapAccess<'de>, L: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
) -> Result<L::Values, R::Error> {
    let mut found = L::NONE_FOUND;
    for (index, key) in keys.iter().enumerate() {
        input.meta_with(key, One::<L>(&mut found, index))?;
    }
    L::finish(found, keys)
        .map_err(|key| de::Error::custom(format_args!("missing field `meta.{key}`")))
}

/// Reads the value at one index of a list.
pub(super) struct One<'a, L: ReadList>(pub(super) &'a mut L::Found, pub(super) usize);

impl<'de, L: ReadList> DeserializeSeed<'de> for One<'_, L> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        L::read(self.0, self.1, value)
    }
}

/// Reads a whole list, in the shape of a payload.
pub(super) struct PayloadSeed<'a, L: ReadList>(pub(super) &'a mut L::Found, pub(super) Keys);

impl<'de, L: ReadList> DeserializeSeed<'de> for PayloadSeed<'_, L> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, payload: D) -> Result<(), D::Error> {
        // A binary format may not describe itself, and so can only hold the current shape.
        if const { L::LEN <= 1 } {
            if const { L::REQUIRED < L::LEN }
                && payload.is_human_readable()
                && !is_ron::<D::Error>()
            {
                return payload.deserialize_option(LoneDefault::<L>(self.0));
            }
            L::read(self.0, 0, payload)
        } else if const { L::REQUIRED != 1 } && payload.is_human_readable() {
            payload.deserialize_any(self)
        } else {
            payload.deserialize_map(self)
        }
    }
}

impl<L: ReadList> PayloadSeed<'_, L> {
    /// Reads the entries of an object. `first` is the index of its first key, if that has been read.
    pub(super) fn read_entries<'de, M: MapAccess<'de>>(
        self,
        first: Option<usize>,
        mut map: M,
    ) -> Result<(), M::Error> {
        let mut keys = KeyReader { keys: self.1, first, seen: 0, stranger: None };
        while let Some(index) = keys.next(&mut map)? {
            map.next_value_seed(One::<L>(self.0, index))?;
        }
        Ok(())
    }
}

/// Reads a lone parameter that has `default`. An earlier version of the app had no parameter, and its
/// thunks wrote `null`, so a `null` that the type cannot read gives the default.
struct LoneDefault<'a, L: ReadList>(&'a mut L::Found);

impl<'de, L: ReadList> Visitor<'de> for LoneDefault<'_, L> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value or null")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.visit_none()
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        _ = L::read(self.0, 0, &mut serde_json::Deserializer::from_str("null"));
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        L::read(self.0, 0, value)
    }
}

impl<'de, L: ReadList> Visitor<'de> for PayloadSeed<'_, L> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        expecting_keys(self.1, f)
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<(), M::Error> {
        self.read_entries(None, map)
    }
}

fn expecting_keys(keys: Keys, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(f, "an object with the keys {keys:?}; {ADVICE}")
}

/// Reads the keys of a payload, and skips the values of those that are not expected.
struct KeyReader {
    keys: Keys,
    /// The index of a key that has been read already.
    first: Option<usize>,
    /// A bit for each key that has come. The compiler's recursion limit keeps a list below 128
    /// parameters.
    seen: u128,
    /// The first key that was not expected.
    stranger: Option<String>,
}

impl KeyReader {
    /// The index of the next expected key, whose value the caller has to read.
    fn next<'de, M: MapAccess<'de>>(&mut self, map: &mut M) -> Result<Option<usize>, M::Error> {
        if let Some(index) = self.first.take() {
            return self.note(index);
        }
        while let Some(key) = map.next_key::<String>()? {
            let Some(index) = position(self.keys, &key) else {
                self.stranger.get_or_insert(key);
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            return self.note(index);
        }
        match &self.stranger {
            Some(key) if self.seen == 0 => Err(de::Error::custom(format_args!(
                "the payload has the key {} and none of {:?}; {ADVICE}",
                OneLine(&format_args!("{key:?}")),
                self.keys
            ))),
            _ => Ok(None),
        }
    }

    fn note<E: de::Error>(&mut self, index: usize) -> Result<Option<usize>, E> {
        let bit = 1u128.unbounded_shl(index as u32);
        if self.seen & bit != 0 {
            return Err(E::duplicate_field(self.keys[index]));
        }
        self.seen |= bit;
        Ok(Some(index))
    }
}
