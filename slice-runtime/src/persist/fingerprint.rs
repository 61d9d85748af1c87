//! Hashes a value as serde sees it. Unlike its JSON, that tells `Some(None)` from `None`.
//!
//! The walk also finds what serde_json would not refuse: a NaN or an infinity, which it turns into
//! `null`, and nesting that would overflow the stack.

use super::MAX_DEPTH;
use core::hash::{BuildHasher, BuildHasherDefault, Hash};
use serde::ser::{self, Error as _, Serialize};
use serde_json::{Error, Result};
use std::hash::DefaultHasher;

/// For comparing a value with itself later.
pub(super) fn ordered(value: &impl Serialize) -> Result<u64> {
    value.serialize(Walk { depth: 0, is_ordered: true })
}

/// For comparing a value with a copy, whose hash maps and sets have an order of their own.
pub(super) fn unordered(value: &impl Serialize) -> Result<u64> {
    value.serialize(Walk { depth: 0, is_ordered: false })
}

pub(super) fn too_deep() -> Error {
    Error::custom(format_args!("it nests deeper than the limit of {MAX_DEPTH}"))
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

fn mix(before: u64, next: u64) -> u64 {
    let product = u128::from(before.rotate_left(23) ^ next) * 0x9e37_79b9_7f4a_7c15;
    ((product >> 64) as u64 ^ product as u64).wrapping_add(1)
}

/// `depth` never exceeds the depth of the JSON, which is measured exactly afterwards.
#[derive(Clone, Copy)]
struct Walk {
    depth: usize,
    is_ordered: bool,
}

struct Members {
    walk: Walk,
    is_ordered: bool,
    hash: u64,
    key: u64,
}

impl Walk {
    fn enter(self, variant: u32, is_ordered: bool) -> Result<Members> {
        let walk = Self { depth: self.depth + 1, ..self };
        let members = Members { walk, is_ordered, hash: mix(1, variant.into()), key: 0 };
        if self.depth < MAX_DEPTH { Ok(members) } else { Err(too_deep()) }
    }
}

impl Members {
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let member = mix(self.key, value.serialize(self.walk)?);
        self.hash =
            if self.is_ordered { mix(self.hash, member) } else { self.hash.wrapping_add(member) };
        Ok(())
    }
}

type Name = &'static str;

macro_rules! leaves {
    ($($method:ident($ty:ty))*) => {
        $(fn $method(self, value: $ty) -> Result<u64> { Ok(hash(value)) })*
    };
}

impl ser::Serializer for Walk {
    type Ok = u64;
    type Error = Error;
    type SerializeSeq = Members;
    type SerializeTuple = Members;
    type SerializeTupleStruct = Members;
    type SerializeTupleVariant = Members;
    type SerializeMap = Members;
    type SerializeStruct = Members;
    type SerializeStructVariant = Members;

    leaves! {
        serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_unit_struct(Name)
    }

    fn serialize_f32(self, value: f32) -> Result<u64> {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result<u64> {
        if value.is_finite() {
            Ok(mix(2, value.to_bits()))
        } else {
            Err(Error::custom(format_args!("JSON cannot hold the float {value}")))
        }
    }

    fn serialize_unit(self) -> Result<u64> {
        Ok(3)
    }

    fn serialize_none(self) -> Result<u64> {
        Ok(4)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<u64> {
        Ok(mix(5, value.serialize(self)?))
    }

    fn serialize_unit_variant(self, _: Name, variant: u32, _: Name) -> Result<u64> {
        Ok(mix(6, variant.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Result<u64> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        variant: u32,
        _: Name,
        value: &T,
    ) -> Result<u64> {
        let mut members = self.enter(variant, true)?;
        members.add(value).map(|()| members.hash)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Members> {
        self.enter(0, self.is_ordered)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Members> {
        self.enter(0, self.is_ordered)
    }

    fn serialize_tuple(self, _: usize) -> Result<Members> {
        self.enter(0, true)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<Members> {
        self.enter(0, true)
    }

    fn serialize_struct(self, _: Name, _: usize) -> Result<Members> {
        self.enter(0, true)
    }

    fn serialize_tuple_variant(self, _: Name, variant: u32, _: Name, _: usize) -> Result<Members> {
        self.enter(variant, true)
    }

    fn serialize_struct_variant(self, _: Name, variant: u32, _: Name, _: usize) -> Result<Members> {
        self.enter(variant, true)
    }
}

macro_rules! members {
    ($($kind:ident { $method:ident($($name:ty)?) $($more:item)? })*) => {$(
        impl ser::$kind for Members {
            type Ok = u64;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Result<()> {
                self.add(value)
            }

            fn end(self) -> Result<u64> {
                Ok(self.hash)
            }

            $($more)?
        }
    )*};
}

members! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeStruct { serialize_field(Name) }
    SerializeStructVariant { serialize_field(Name) }
    SerializeMap {
        serialize_value()

        fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
            self.key = key.serialize(self.walk)?;
            Ok(())
        }
    }
}
