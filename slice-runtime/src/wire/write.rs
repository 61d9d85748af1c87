//! Writes a reducer's arguments.
//!
//! Generated code passes them as a nested list, `(a, (b, ()))`, so that no struct is generated.

use super::{keys::Keys, named::Named};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// Values and their keys. It serialises as an object.
pub struct Fields<L>(pub Keys, pub L);

/// Arguments in the shape of a payload: `null` for none, the value of one, or an object.
pub(crate) struct Payload<L>(pub(crate) Fields<L>);

pub trait WriteList {
    const LEN: usize;

    fn write<M: SerializeMap>(&self, keys: Keys, map: &mut M) -> Result<(), M::Error>;

    fn write_first<W: Serializer>(&self, keys: Keys, serializer: W) -> Result<W::Ok, W::Error>;
}

impl WriteList for () {
    const LEN: usize = 0;

    fn write<M: SerializeMap>(&self, _: Keys, _: &mut M) -> Result<(), M::Error> {
        Ok(())
    }

    fn write_first<W: Serializer>(&self, _: Keys, serializer: W) -> Result<W::Ok, W::Error> {
        serializer.serialize_unit()
    }
}

impl<T: Serialize, Rest: WriteList> WriteList for (T, Rest) {
    const LEN: usize = 1 + Rest::LEN;

    fn write<M: SerializeMap>(&self, keys: Keys, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry(keys[0], &self.0)?;
        self.1.write(&keys[1..], map)
    }

    fn write_first<W: Serializer>(&self, keys: Keys, serializer: W) -> Result<W::Ok, W::Error> {
        Named(keys, &self.0).serialize(serializer)
    }
}

impl<L: WriteList> Serialize for Fields<L> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        self.1.write(self.0, &mut map)?;
        map.end()
    }
}

impl<L: WriteList> Serialize for Payload<L> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        if const { L::LEN <= 1 } {
            self.0.1.write_first(self.0.0, serializer)
        } else {
            self.0.serialize(serializer)
        }
    }
}
