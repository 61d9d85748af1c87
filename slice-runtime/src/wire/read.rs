//! Reads a reducer's arguments, from actions of this version of the app and of earlier ones.
//!
//! Generated code describes them as a nested list, `(Required<A>, (Defaulted<B>, ()))`, and gets
//! `(a, (b, ()))` back.

use super::Incoming;
use super::buffered::Buffered;
use super::write::Keys;
use alloc::string::String;
use core::{fmt, marker::PhantomData};
use serde::de::{
    self, Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, IgnoredAny, MapAccess,
    Visitor,
};
use serde_json::Value;

/// Reads the arguments that are in the payload, and those that are in the `meta`.
pub fn read_case<'de, R: MapAccess<'de>, P: ReadList, M: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
    meta_keys: Keys,
) -> Result<(P::Values, M::Values), R::Error> {
    let payload = match keys {
        [] => None,
        _ => input.payload_with(Payload::<P>(keys, PhantomData))?,
    };
    let payload = payload.map_or_else(|| absent::<P, _>(keys, "missing payload"), Ok)?;
    Ok((payload, read_meta::<R, M>(input, meta_keys)?))
}

/// The same for a thunk, whose `meta.arg` has the shape of a payload.
#[cfg(feature = "effects")]
pub(crate) fn read_arguments<'de, R: MapAccess<'de>, P: ReadList, M: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
    meta_keys: Keys,
) -> Result<(P::Values, M::Values), R::Error> {
    let arguments = input.meta_with("arg", Payload::<P>(keys, PhantomData))?;
    let arguments = arguments.map_or_else(|| absent::<P, _>(keys, "missing `meta.arg`"), Ok)?;
    Ok((arguments, read_meta::<R, M>(input, meta_keys)?))
}

fn absent<L: ReadList, E: de::Error>(keys: Keys, context: &str) -> Result<L::Values, E> {
    L::finish(L::Partial::default(), keys)
        .map_err(|key| E::custom(format_args!("{context}: missing field `{key}`")))
}

fn read_meta<'de, R: MapAccess<'de>, L: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
) -> Result<L::Values, R::Error> {
    let mut partial = L::Partial::default();
    for (index, key) in keys.iter().enumerate() {
        input.meta_with(key, One::<L>(&mut partial, keys, index))?;
    }
    L::finish(partial, keys)
        .map_err(|key| de::Error::custom(format_args!("missing field `meta.{key}`")))
}

/// A parameter without `default`.
pub struct Required<T>(PhantomData<T>);

/// A parameter with `default`.
pub struct Defaulted<T>(PhantomData<T>);

pub trait Parameter {
    type Value: DeserializeOwned;
    const HAS_DEFAULT: bool;

    fn if_missing() -> Option<Self::Value>;
}

impl<T: DeserializeOwned> Parameter for Required<T> {
    type Value = T;
    const HAS_DEFAULT: bool = false;

    /// JavaScript leaves an undefined value out, so a missing one is `null` too.
    fn if_missing() -> Option<T> {
        T::deserialize(Value::Null).ok()
    }
}

impl<T: DeserializeOwned + Default> Parameter for Defaulted<T> {
    type Value = T;
    const HAS_DEFAULT: bool = true;

    fn if_missing() -> Option<T> {
        Some(T::default())
    }
}

pub trait ReadList {
    type Values;

    /// The values found so far.
    type Partial: Default;

    fn has_default(index: usize) -> bool;

    fn read<'de, D: Deserializer<'de>>(
        partial: &mut Self::Partial,
        keys: Keys,
        index: usize,
        value: D,
    ) -> Result<(), D::Error>;

    /// The error is the key of a value that is missing.
    fn finish(partial: Self::Partial, keys: Keys) -> Result<Self::Values, &'static str>;
}

impl ReadList for () {
    type Values = ();
    type Partial = ();

    fn has_default(_: usize) -> bool {
        false
    }

    fn read<'de, D: Deserializer<'de>>(
        (): &mut (),
        _: Keys,
        _: usize,
        value: D,
    ) -> Result<(), D::Error> {
        IgnoredAny::deserialize(value).map(drop)
    }

    fn finish((): (), _: Keys) -> Result<(), &'static str> {
        Ok(())
    }
}

impl<P: Parameter, Rest: ReadList> ReadList for (P, Rest) {
    type Values = (P::Value, Rest::Values);
    type Partial = (Option<P::Value>, Rest::Partial);

    fn has_default(index: usize) -> bool {
        index.checked_sub(1).map_or(P::HAS_DEFAULT, Rest::has_default)
    }

    fn read<'de, D: Deserializer<'de>>(
        partial: &mut Self::Partial,
        keys: Keys,
        index: usize,
        value: D,
    ) -> Result<(), D::Error> {
        if index > 0 {
            return Rest::read(&mut partial.1, &keys[1..], index - 1, value);
        }
        match partial.0.replace(P::Value::deserialize(value)?) {
            Some(_) => Err(de::Error::duplicate_field(keys[0])),
            None => Ok(()),
        }
    }

    fn finish((value, rest): Self::Partial, keys: Keys) -> Result<Self::Values, &'static str> {
        Ok((value.or_else(P::if_missing).ok_or(keys[0])?, Rest::finish(rest, &keys[1..])?))
    }
}

/// Reads the value at one index of a list.
struct One<'a, L: ReadList>(&'a mut L::Partial, Keys, usize);

impl<'de, L: ReadList> DeserializeSeed<'de> for One<'_, L> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        L::read(self.0, self.1, self.2, value)
    }
}

/// Reads a whole list, in the shape of a payload.
struct Payload<L>(Keys, PhantomData<L>);

impl<L: ReadList> Payload<L> {
    /// The only parameter without `default`, which an earlier version had alone.
    fn original(&self) -> Option<usize> {
        let mut required = (0..self.0.len()).filter(|&index| !L::has_default(index));
        required.next().filter(|_| required.next().is_none())
    }

    fn finish<E: de::Error>(&self, partial: L::Partial) -> Result<L::Values, E> {
        L::finish(partial, self.0).map_err(E::missing_field)
    }
}

impl<'de, L: ReadList> DeserializeSeed<'de> for Payload<L> {
    type Value = L::Values;

    fn deserialize<D: Deserializer<'de>>(self, payload: D) -> Result<L::Values, D::Error> {
        let (keys, mut partial) = (self.0, L::Partial::default());
        // A binary format may not describe itself, and so can only hold the current shape.
        match (keys, self.original(), payload.is_human_readable()) {
            ([_], None, true) => return payload.deserialize_option(self),
            ([] | [_], ..) => L::read(&mut partial, keys, 0, payload)?,
            (_, _, false) => return payload.deserialize_map(self),
            (_, None, true) => return payload.deserialize_any(self),
            (_, Some(original), true) => {
                let payload = Buffered::deserialize(payload)?;
                if payload.entry(keys[original]).is_some() {
                    return payload.read(Object(self), "payload");
                }
                let context = alloc::format!(
                    "the payload has no key `{0}`, so it was read as `{0}` alone",
                    keys[original]
                );
                payload.read(One::<L>(&mut partial, keys, original), &context)?;
            }
        }
        self.finish(partial)
    }
}

/// A payload that is known to be an object.
struct Object<L>(Payload<L>);

impl<'de, L: ReadList> DeserializeSeed<'de> for Object<L> {
    type Value = L::Values;

    fn deserialize<D: Deserializer<'de>>(self, payload: D) -> Result<L::Values, D::Error> {
        payload.deserialize_map(self.0)
    }
}

impl<'de, L: ReadList> Visitor<'de> for Payload<L> {
    type Value = L::Values;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object with the keys {:?}; {ADVICE}", self.0)
    }

    fn visit_unit<E: de::Error>(self) -> Result<L::Values, E> {
        self.finish(L::Partial::default())
    }

    /// One parameter with `default`. An earlier version had none, and a thunk wrote `null` for that.
    fn visit_none<E: de::Error>(self) -> Result<L::Values, E> {
        let mut partial = L::Partial::default();
        _ = L::read(&mut partial, self.0, 0, Value::Null);
        self.finish(partial)
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<L::Values, D::Error> {
        let mut partial = L::Partial::default();
        L::read(&mut partial, self.0, 0, value)?;
        self.finish(partial)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<L::Values, M::Error> {
        let (keys, mut partial) = (self.0, L::Partial::default());
        let (mut has_expected, mut other) = (false, None);
        while let Some(key) = map.next_key::<String>()? {
            if let Some(index) = keys.iter().position(|expected| *expected == key) {
                has_expected = true;
                map.next_value_seed(One::<L>(&mut partial, keys, index))?;
            } else {
                other.get_or_insert(key);
                map.next_value::<IgnoredAny>()?;
            }
        }
        match other.filter(|_| !has_expected) {
            Some(other) => Err(de::Error::custom(format_args!(
                "the payload has the key {other:?} and none of {keys:?}; {ADVICE}"
            ))),
            None => self.finish(partial),
        }
    }
}

const ADVICE: &str =
    "if this action once had a single argument, mark the later ones `#[slice(default)]`";
