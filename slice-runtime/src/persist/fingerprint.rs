//! Walks a value before it is written, to find what serde_json would not refuse: a NaN or an
//! infinity, which it turns into `null`, and nesting that would overflow the stack.

use super::MAX_DEPTH;
use serde::ser::{self, Error as _, Serialize};
use serde_json::{Error, Result};

pub(super) fn check(value: &impl Serialize) -> Result<()> {
    value.serialize(Walk { depth: 0 })
}

pub(super) fn too_deep() -> Error {
    Error::custom(format_args!("it nests deeper than the limit of {MAX_DEPTH}"))
}

/// `depth` never exceeds the depth of the JSON, which is measured exactly afterwards.
#[derive(Clone, Copy)]
struct Walk {
    depth: usize,
}

impl Walk {
    fn deeper(self) -> Result<Self> {
        if self.depth < MAX_DEPTH { Ok(Self { depth: self.depth + 1 }) } else { Err(too_deep()) }
    }
}

type Name = &'static str;

macro_rules! leaves {
    ($($method:ident($($argument:ty),*))*) => {
        $(fn $method(self $(, _: $argument)*) -> Result<()> { Ok(()) })*
    };
}

macro_rules! containers {
    ($($method:ident($($argument:ty),*) $kind:ident)*) => {
        $(
            type $kind = Self;
            fn $method(self $(, _: $argument)*) -> Result<Self> { self.deeper() }
        )*
    };
}

impl ser::Serializer for Walk {
    type Ok = ();
    type Error = Error;

    leaves! {
        serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_none() serialize_unit() serialize_unit_struct(Name) serialize_unit_variant(Name, u32, Name)
    }

    containers! {
        serialize_seq(Option<usize>) SerializeSeq
        serialize_tuple(usize) SerializeTuple
        serialize_tuple_struct(Name, usize) SerializeTupleStruct
        serialize_tuple_variant(Name, u32, Name, usize) SerializeTupleVariant
        serialize_map(Option<usize>) SerializeMap
        serialize_struct(Name, usize) SerializeStruct
        serialize_struct_variant(Name, u32, Name, usize) SerializeStructVariant
    }

    fn serialize_f32(self, value: f32) -> Result<()> {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result<()> {
        if value.is_finite() {
            Ok(())
        } else {
            Err(Error::custom(format_args!("JSON cannot hold the float {value}")))
        }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        value: &T,
    ) -> Result<()> {
        value.serialize(self.deeper()?)
    }
}

macro_rules! members {
    ($($kind:ident { $($method:ident($($argument:ty)?))* })*) => {$(
        impl ser::$kind for Walk {
            type Ok = ();
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $argument,)? value: &T) -> Result<()> {
                value.serialize(*self)
            })*

            fn end(self) -> Result<()> {
                Ok(())
            }
        }
    )*};
}

members! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeStruct { serialize_field(Name) }
    SerializeStructVariant { serialize_field(Name) }
}
