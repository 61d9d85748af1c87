//! The payload of a reducer with several arguments: an object with a key for each.
//!
//! Generated code passes the values as a nested list, `(a, (b, ()))`, so no struct is generated.

use super::{Incoming, Outgoing};
use alloc::string::String;
use core::{fmt, marker::PhantomData};
use serde::de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::ser::{Serialize, SerializeMap, Serializer};

pub(crate) type Keys = &'static [&'static str];

/// Ends an action with a payload of `values` under `keys`.
pub fn write_fields<W: Serializer, L: WriteList>(
    out: Outgoing<W>,
    keys: Keys,
    values: L,
) -> Result<W::Ok, W::Error> {
    out.payload(&Object(keys, values))
}

/// Reads a payload that has the given keys.
pub fn read_fields<'de, R: MapAccess<'de>, L: ReadList>(
    input: &mut Incoming<R>,
    keys: Keys,
) -> Result<L, R::Error> {
    input.payload_with(Object(keys, PhantomData))
}

/// The same object as a JSON value.
pub fn fields_to_json(keys: Keys, values: impl WriteList) -> serde_json::Result<serde_json::Value> {
    serde_json::to_value(Object(keys, values))
}

/// The reverse of [`fields_to_json`].
pub fn fields_from_json<L: ReadList>(keys: Keys, json: serde_json::Value) -> serde_json::Result<L> {
    Object(keys, PhantomData).deserialize(json)
}

struct Object<L>(Keys, L);

pub trait WriteList {
    fn write<M: SerializeMap>(&self, keys: Keys, map: &mut M) -> Result<(), M::Error>;
}

impl WriteList for () {
    fn write<M: SerializeMap>(&self, _: Keys, _: &mut M) -> Result<(), M::Error> {
        Ok(())
    }
}

impl<T: Serialize, Rest: WriteList> WriteList for (T, Rest) {
    fn write<M: SerializeMap>(&self, keys: Keys, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry(keys[0], &self.0)?;
        self.1.write(&keys[1..], map)
    }
}

impl<L: WriteList> Serialize for Object<L> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        self.1.write(self.0, &mut map)?;
        map.end()
    }
}

pub trait ReadList: Sized {
    /// The values found so far.
    type Partial: Default;

    fn read<'de, M: MapAccess<'de>>(
        partial: &mut Self::Partial,
        keys: Keys,
        key: &str,
        map: &mut M,
    ) -> Result<(), M::Error>;

    fn finish<E: de::Error>(partial: Self::Partial, keys: Keys) -> Result<Self, E>;
}

impl ReadList for () {
    type Partial = ();

    fn read<'de, M: MapAccess<'de>>(
        (): &mut (),
        _: Keys,
        _: &str,
        map: &mut M,
    ) -> Result<(), M::Error> {
        map.next_value().map(|IgnoredAny| ())
    }

    fn finish<E: de::Error>((): (), _: Keys) -> Result<(), E> {
        Ok(())
    }
}

impl<T: DeserializeOwned, Rest: ReadList> ReadList for (T, Rest) {
    type Partial = (Option<T>, Rest::Partial);

    fn read<'de, M: MapAccess<'de>>(
        partial: &mut Self::Partial,
        keys: Keys,
        key: &str,
        map: &mut M,
    ) -> Result<(), M::Error> {
        if key != keys[0] {
            return Rest::read(&mut partial.1, &keys[1..], key, map);
        }
        match partial.0.replace(map.next_value()?) {
            Some(_) => Err(de::Error::duplicate_field(keys[0])),
            None => Ok(()),
        }
    }

    fn finish<E: de::Error>((value, rest): Self::Partial, keys: Keys) -> Result<Self, E> {
        // JavaScript leaves an undefined value out, so a missing key is `null` too.
        let missing =
            || T::deserialize(serde_json::Value::Null).map_err(|_| E::missing_field(keys[0]));
        Ok((value.map_or_else(missing, Ok)?, Rest::finish(rest, &keys[1..])?))
    }
}

impl<'de, L: ReadList> DeserializeSeed<'de> for Object<PhantomData<L>> {
    type Value = L;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<L, D::Error> {
        // Only a format that describes itself can say `null` where an object might be.
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_map(self)
        }
    }
}

impl<'de, L: ReadList> Visitor<'de> for Object<PhantomData<L>> {
    type Value = L;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object with the keys {:?}", self.0)
    }

    fn visit_unit<E: de::Error>(self) -> Result<L, E> {
        L::finish(L::Partial::default(), self.0)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<L, M::Error> {
        let mut partial = L::Partial::default();
        while let Some(key) = map.next_key::<String>()? {
            L::read(&mut partial, self.0, &key, &mut map)?;
        }
        L::finish(partial, self.0)
    }
}
