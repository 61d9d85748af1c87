//! A value of any format that describes itself, kept so that it can be read as a type later.
//!
//! Serde has such a buffer too, but it is private, and it forgets whether the format was binary.

use super::checked::READABLE_DEPTH;
use super::format::is_ron;
use alloc::{boxed::Box, string::String, vec::Vec};
use core::{fmt, marker::PhantomData};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IntoDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer, ser};

pub(super) struct Captured {
    node: Node,
    dialect: Dialect,
}

pub(super) enum Node {
    None,
    Unit,
    Bool(bool),
    Unsigned(u128),
    Signed(i128),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    Some(Box<Node>),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Binary,
    Text,
    /// RON, in which a captured unit or map may have been an enum's variant whose name is lost.
    Ron,
}

impl Captured {
    /// A reader of the value, for its real type. `E` is the error of the format that it came from.
    pub(super) fn reader<E>(&self) -> Reader<'_, E> {
        Reader(&self.node, self.dialect, PhantomData)
    }

    pub(super) fn is_binary(&self) -> bool {
        self.dialect == Dialect::Binary
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self.node, Node::None | Node::Unit)
    }

    /// The keys that are strings, if the value is a map.
    pub(super) fn keys(&self) -> Vec<String> {
        let Node::Map(entries) = &self.node else { return Vec::new() };
        entries.iter().filter_map(|(key, _)| key.as_text().map(String::from)).collect()
    }

    /// Writes the value as JSON, and fails if that would change its meaning.
    pub(super) fn to_json(&self) -> serde_json::Result<String> {
        super::to_json(&self.node)
    }
}

impl Node {
    pub(super) fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

impl<'de> Deserialize<'de> for Captured {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let capture = Capture::of(&deserializer);
        Ok(capture.finish(capture.deserialize(deserializer)?))
    }
}

/// Reads a [`Node`].
#[derive(Clone, Copy)]
pub(super) struct Capture {
    dialect: Dialect,
    depth: usize,
}

impl Capture {
    pub(super) fn of<'de, D: Deserializer<'de>>(deserializer: &D) -> Self {
        let dialect = match deserializer.is_human_readable() {
            false => Dialect::Binary,
            true if is_ron::<D::Error>() => Dialect::Ron,
            true => Dialect::Text,
        };
        Self { dialect, depth: 0 }
    }

    pub(super) fn finish(self, node: Node) -> Captured {
        Captured { node, dialect: self.dialect }
    }

    /// Reads a map of which the first `key` has been read.
    pub(super) fn rest_of_map<'de, M: MapAccess<'de>>(
        self,
        mut key: Option<Node>,
        mut map: M,
    ) -> Result<Node, M::Error> {
        let (inner, mut entries) = (self.inner()?, Vec::new());
        while let Some(read) = key {
            entries.push((read, map.next_value_seed(inner)?));
            key = map.next_key_seed(inner)?;
        }
        Ok(Node::Map(entries))
    }

    /// The reader for the next level of nesting. Fails beyond the depth that serde_json reads.
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        if self.depth == READABLE_DEPTH {
            return Err(E::custom("recursion limit exceeded"));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Capture {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! plain_values {
    ($($method:ident($ty:ty) => $node:ident,)*) => {$(
        fn $method<E: de::Error>(self, value: $ty) -> Result<Node, E> {
            Ok(Node::$node(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for Capture {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    plain_values! {
        visit_bool(bool) => Bool,
        visit_u64(u64) => Unsigned,
        visit_u128(u128) => Unsigned,
        visit_i64(i64) => Signed,
        visit_i128(i128) => Signed,
        visit_f64(f64) => Float,
        visit_str(&str) => Text,
        visit_bytes(&[u8]) => Bytes,
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        Ok(Node::None)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        Ok(Node::Unit)
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Node, D::Error> {
        Ok(Node::Some(Box::new(self.inner()?.deserialize(inner)?)))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Node, D::Error> {
        self.inner()?.deserialize(inner)
    }

    fn visit_seq<L: SeqAccess<'de>>(self, mut list: L) -> Result<Node, L::Error> {
        let (inner, mut items) = (self.inner()?, Vec::new());
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Node, M::Error> {
        let first = map.next_key_seed(self.inner()?)?;
        self.rest_of_map(first, map)
    }
}

impl Serialize for Node {
    fn serialize<W: Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
        match self {
            Self::None | Self::Unit => out.serialize_unit(),
            Self::Bool(value) => value.serialize(out),
            Self::Unsigned(value) => value.serialize(out),
            Self::Signed(value) => value.serialize(out),
            Self::Float(value) => value.serialize(out),
            Self::Text(text) => text.serialize(out),
            Self::Bytes(bytes) => out.serialize_bytes(bytes),
            Self::Some(inner) if matches!(**inner, Self::None | Self::Unit) => {
                Err(ser::Error::custom("JSON cannot tell this `Some` from `None`"))
            }
            Self::Some(inner) => inner.serialize(out),
            Self::List(items) => out.collect_seq(items),
            Self::Map(entries) => out.collect_map(entries.iter().map(|(key, value)| (key, value))),
        }
    }
}

/// Reads a node as its own format would have.
pub(super) struct Reader<'a, E>(&'a Node, Dialect, PhantomData<E>);

impl<'a, E: de::Error> Reader<'a, E> {
    fn at(&self, node: &'a Node) -> Self {
        Self(node, self.1, PhantomData)
    }

    fn entries<'de>(
        self,
        entries: &'a [(Node, Node)],
    ) -> MapDeserializer<'de, impl Iterator<Item = (Self, Self)>, E> {
        MapDeserializer::new(entries.iter().map(move |(key, value)| (self.at(key), self.at(value))))
    }

    /// The node as the bytes of a 128-bit integer. MessagePack has none so wide, so rmp-serde writes
    /// bytes.
    fn wide_bytes(&self) -> Option<[u8; 16]> {
        if let Node::Bytes(bytes) = self.0 { bytes.as_slice().try_into().ok() } else { None }
    }
}

impl<'de, E: de::Error> IntoDeserializer<'de, E> for Reader<'_, E> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de, E: de::Error> Deserializer<'de> for Reader<'_, E> {
    type Error = E;

    fn is_human_readable(&self) -> bool {
        self.1 != Dialect::Binary
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.0 {
            Node::None | Node::Unit => visitor.visit_unit(),
            Node::Bool(value) => visitor.visit_bool(*value),
            Node::Unsigned(value) => match u64::try_from(*value) {
                Ok(narrow) => visitor.visit_u64(narrow),
                Err(_) => visitor.visit_u128(*value),
            },
            Node::Signed(value) => match i64::try_from(*value) {
                Ok(narrow) => visitor.visit_i64(narrow),
                Err(_) => visitor.visit_i128(*value),
            },
            Node::Float(value) => visitor.visit_f64(*value),
            Node::Text(text) => visitor.visit_str(text),
            Node::Bytes(bytes) => visitor.visit_bytes(bytes),
            Node::Some(inner) => visitor.visit_some(self.at(inner)),
            Node::List(items) => SeqDeserializer::new(items.iter().map(|item| self.at(item)))
                .deserialize_any(visitor),
            Node::Map(entries) => self.entries(entries).deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.0 {
            Node::None => visitor.visit_none(),
            Node::Unit if self.1 != Dialect::Ron => visitor.visit_none(),
            Node::Some(inner) => visitor.visit_some(self.at(inner)),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, E> {
        match self.0 {
            Node::List(items) if self.1 == Dialect::Ron && items.len() == 1 => {
                visitor.visit_newtype_struct(self.at(&items[0]))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, E> {
        match self.0 {
            Node::List(items) if items.is_empty() => visitor.visit_unit(),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, E> {
        match self.0 {
            _ if self.1 == Dialect::Ron => Err(de::Error::custom(format_args!(
                "RON gives the variant of a `{name}` only if `type` comes first, and `meta` is not needed before it"
            ))),
            Node::Text(variant) => visitor.visit_enum(variant.as_str().into_deserializer()),
            Node::Map(entries) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.entries(entries)))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.wide_bytes() {
            Some(bytes) => visitor.visit_u128(u128::from_be_bytes(bytes)),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_i128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.wide_bytes() {
            Some(bytes) => visitor.visit_i128(i128::from_be_bytes(bytes)),
            None => self.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit seq tuple
        tuple_struct map struct identifier ignored_any
    }
}
