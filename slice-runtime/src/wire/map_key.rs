//! Reads a map's key that is a number or a `bool`, also from the string that JSON made of it.
//!
//! serde_json does this itself, but not behind `#[serde(flatten)]` or an untagged enum, which buffer
//! the map first.

use core::{fmt, marker::PhantomData, str::FromStr};
use serde::de::{Deserialize, Deserializer, Error, IntoDeserializer, Unexpected, Visitor};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct MapKey<K>(pub(crate) K);

impl<'de, K: Deserialize<'de>> Deserialize<'de> for MapKey<K> {
    fn deserialize<D: Deserializer<'de>>(key: D) -> Result<Self, D::Error> {
        if key.is_human_readable() { K::deserialize(Lenient(key)) } else { K::deserialize(key) }
            .map(Self)
    }
}

struct Lenient<D>(D);

macro_rules! parsed {
    ($($method:ident $ty:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
            self.0.deserialize_any(Parse::<V, $ty>(visitor, PhantomData))
        }
    )*};
}

macro_rules! unchanged {
    ($($method:ident($($name:ident: $ty:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $ty,)* visitor: V) -> Result<V::Value, D::Error> {
            self.0.$method($($name,)* visitor)
        }
    )*};
}

type KeyName = &'static str;

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Lenient<D> {
    type Error = D::Error;

    parsed! {
        deserialize_bool bool, deserialize_i8 i8, deserialize_i16 i16, deserialize_i32 i32,
        deserialize_i64 i64, deserialize_i128 i128, deserialize_u8 u8, deserialize_u16 u16,
        deserialize_u32 u32, deserialize_u64 u64, deserialize_u128 u128
    }

    unchanged! {
        deserialize_any() deserialize_f32() deserialize_f64() deserialize_char() deserialize_str()
        deserialize_string() deserialize_bytes() deserialize_byte_buf() deserialize_option()
        deserialize_unit() deserialize_seq() deserialize_map() deserialize_identifier()
        deserialize_ignored_any() deserialize_unit_struct(name: KeyName) deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: KeyName, len: usize)
        deserialize_struct(name: KeyName, fields: &'static [KeyName])
        deserialize_enum(name: KeyName, variants: &'static [KeyName])
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: KeyName,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.0.deserialize_newtype_struct(name, Newtype(visitor))
    }
}

struct Newtype<V>(V);

impl<'de, V: Visitor<'de>> Visitor<'de> for Newtype<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        self.0.visit_newtype_struct(Lenient(inner))
    }
}

/// Gives the visitor a `T` in place of a string.
struct Parse<V, T>(V, PhantomData<T>);

macro_rules! passed {
    ($($method:ident $ty:ty),*) => {$(
        fn $method<E: Error>(self, value: $ty) -> Result<V::Value, E> {
            self.0.$method(value)
        }
    )*};
}

impl<'de, V: Visitor<'de>, T: FromStr + IntoDeserializer<'de>> Visitor<'de> for Parse<V, T> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    passed!(visit_bool bool, visit_i64 i64, visit_u64 u64, visit_i128 i128, visit_u128 u128);

    fn visit_str<E: Error>(self, text: &str) -> Result<V::Value, E> {
        match text.parse::<T>() {
            Ok(value) => value.into_deserializer().deserialize_any(self.0).map_err(E::custom),
            Err(_) => Err(E::invalid_value(Unexpected::Str(text), &self)),
        }
    }
}
