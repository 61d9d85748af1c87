//! Goes through a value as serde sees it, and writes nothing.
//!
//! That shows what JSON text would hide: a float that serde_json turns into `null`, the difference
//! between `Some(None)` and `None`, and nesting that would overflow the stack.

use super::json_text;
use core::any::type_name;
use serde::ser::{self, Error as _, Serialize};
use serde_json::{Error, Result};

/// One step of a walk. Between an `Open` and its `Close`, keys and values take turns if the
/// container has keys.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "each feature reads some of the fields")]
pub(crate) enum Event<'a> {
    Unit,
    None,
    /// The next value is inside a `Some`.
    Some,
    Bool(bool),
    /// `bits` is the value cast to `u128`, and `size` is the size of its type in bytes.
    Integer {
        bits: u128,
        size: usize,
    },
    Float(f64),
    Text(&'a str),
    Bytes(&'a [u8]),
    /// JSON that is written as it stands.
    Raw(&'a str),
    Open(Container),
    Close,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Container {
    /// `is_hashed` says that its order is an accident, as that of a `HashSet` is.
    List {
        is_hashed: bool,
    },
    Map {
        is_hashed: bool,
    },
    Tuple,
    Struct,
    /// It holds the data of the variant with this name.
    Variant(&'static str),
}

type OnEvent<'a> = dyn FnMut(Event<'_>) -> Result<()> + 'a;

/// Tells `listener` each step of `value`, until either fails or the JSON would nest deeper than
/// `max_depth`.
pub(crate) fn walk<T: Serialize + ?Sized>(
    value: &T,
    max_depth: usize,
    listener: &mut OnEvent<'_>,
) -> Result<()> {
    value.serialize(&mut Walk { listener, depth: 0, max_depth, is_raw: false })
}

/// Whether `W` is the serializer of a walk.
pub(super) fn is_walk<W>() -> bool {
    type_name::<W>() == type_name::<&mut Walk<'_, '_>>()
}

pub(crate) fn too_deep(max_depth: usize) -> Error {
    Error::custom(format_args!("it nests deeper than the limit of {max_depth}"))
}

/// A listener that refuses a NaN and an infinity.
pub(crate) fn finite(event: Event<'_>) -> Result<()> {
    match event {
        Event::Float(float) if !float.is_finite() => {
            Err(Error::custom(format_args!("JSON cannot hold the float {float}")))
        }
        _ => Ok(()),
    }
}

struct Walk<'a, 'b> {
    listener: &'a mut OnEvent<'b>,
    depth: usize,
    max_depth: usize,
    /// The next string is the text of a `RawValue`, or of a number of any width.
    is_raw: bool,
}

/// Walks the members of a container. `levels` is how many containers close with it: two for a tuple
/// variant or a struct variant.
struct Contents<'w, 'a, 'b> {
    walk: &'w mut Walk<'a, 'b>,
    levels: usize,
}

impl<'a, 'b> Walk<'a, 'b> {
    fn tell(&mut self, event: Event<'_>) -> Result<()> {
        (self.listener)(event)
    }

    fn allow(&self, levels: usize) -> Result<()> {
        if self.depth + levels > self.max_depth { Err(too_deep(self.max_depth)) } else { Ok(()) }
    }

    fn open(&mut self, containers: &[Container]) -> Result<Contents<'_, 'a, 'b>> {
        self.allow(containers.len())?;
        self.depth += containers.len();
        for container in containers {
            self.tell(Event::Open(*container))?;
        }
        Ok(Contents { walk: self, levels: containers.len() })
    }
}

impl Contents<'_, '_, '_> {
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        value.serialize(&mut *self.walk)
    }

    fn add_field<T: Serialize + ?Sized>(&mut self, name: Name, value: &T) -> Result<()> {
        if !self.walk.is_raw {
            self.walk.tell(Event::Text(name))?;
        }
        self.add(value)
    }

    fn close(self) -> Result<()> {
        self.walk.depth -= self.levels;
        (0..self.levels).try_for_each(|_| self.walk.tell(Event::Close))
    }
}

/// Whether the type named `collection` has no meaningful order. Serde does not say, so this goes by
/// name.
fn is_hashed(collection: &str) -> bool {
    let name = collection.split('<').next().unwrap_or(collection);
    name.ends_with("::HashMap") || name.ends_with("::HashSet")
}

type Name = &'static str;

macro_rules! integers {
    ($($method:ident($ty:ty))*) => {
        $(fn $method(self, value: $ty) -> Result<()> {
            self.tell(Event::Integer { bits: value as u128, size: size_of::<$ty>() })
        })*
    };
}

impl<'w, 'a, 'b> ser::Serializer for &'w mut Walk<'a, 'b> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Contents<'w, 'a, 'b>;
    type SerializeTuple = Contents<'w, 'a, 'b>;
    type SerializeTupleStruct = Contents<'w, 'a, 'b>;
    type SerializeTupleVariant = Contents<'w, 'a, 'b>;
    type SerializeMap = Contents<'w, 'a, 'b>;
    type SerializeStruct = Contents<'w, 'a, 'b>;
    type SerializeStructVariant = Contents<'w, 'a, 'b>;

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    fn serialize_bool(self, value: bool) -> Result<()> {
        self.tell(Event::Bool(value))
    }

    fn serialize_f32(self, value: f32) -> Result<()> {
        self.tell(Event::Float(value.into()))
    }

    fn serialize_f64(self, value: f64) -> Result<()> {
        self.tell(Event::Float(value))
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.tell(Event::Text(value.encode_utf8(&mut [0; 4])))
    }

    fn serialize_str(self, value: &str) -> Result<()> {
        if core::mem::take(&mut self.is_raw) {
            self.allow(json_text::depth(value))?;
            return self.tell(Event::Raw(value));
        }
        self.tell(Event::Text(value))
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<()> {
        self.allow(1)?;
        self.tell(Event::Bytes(value))
    }

    fn serialize_unit(self) -> Result<()> {
        self.tell(Event::Unit)
    }

    fn serialize_unit_struct(self, _: Name) -> Result<()> {
        self.tell(Event::Unit)
    }

    fn serialize_none(self) -> Result<()> {
        self.tell(Event::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        self.tell(Event::Some)?;
        value.serialize(self)
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<()> {
        self.tell(Event::Text(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Result<()> {
        let mut members = self.open(&[Container::Variant(variant)])?;
        members.add(value)?;
        members.close()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq> {
        self.open(&[Container::List { is_hashed: false }])
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<()> {
        let mut members =
            self.open(&[Container::List { is_hashed: is_hashed(type_name::<I>()) }])?;
        for item in items {
            members.add(&item)?;
        }
        members.close()
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeMap> {
        self.open(&[Container::Map { is_hashed: false }])
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<()> {
        let mut members =
            self.open(&[Container::Map { is_hashed: is_hashed(type_name::<I>()) }])?;
        for (key, value) in entries {
            members.add(&key)?;
            members.add(&value)?;
        }
        members.close()
    }

    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeTuple> {
        self.open(&[Container::Tuple])
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<Self::SerializeTupleStruct> {
        self.open(&[Container::Tuple])
    }

    fn serialize_struct(self, name: Name, _: usize) -> Result<Self::SerializeStruct> {
        self.is_raw = name.starts_with("$serde_json::private::");
        self.open(if self.is_raw { &[] } else { &[Container::Struct] })
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        self.open(&[Container::Variant(variant), Container::Tuple])
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Self::SerializeStructVariant> {
        self.open(&[Container::Variant(variant), Container::Struct])
    }
}

macro_rules! members {
    ($($kind:ident { $($method:ident => $add:ident($($name:ident)?)),* })*) => {$(
        impl ser::$kind for Contents<'_, '_, '_> {
            type Ok = ();
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Result<()> {
                self.$add($($name,)? value)
            })*

            fn end(self) -> Result<()> {
                self.close()
            }
        }
    )*};
}

members! {
    SerializeSeq { serialize_element => add() }
    SerializeTuple { serialize_element => add() }
    SerializeTupleStruct { serialize_field => add() }
    SerializeTupleVariant { serialize_field => add() }
    SerializeStruct { serialize_field => add_field(name) }
    SerializeStructVariant { serialize_field => add_field(name) }
    SerializeMap { serialize_key => add(), serialize_value => add() }
}
