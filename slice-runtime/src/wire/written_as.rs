//! Writes and reads an argument in another way than its own serde impls do. The query cache uses
//! this for its errors.

use core::marker::PhantomData;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A way to write and read a `T`.
#[allow(missing_docs, clippy::missing_errors_doc)]
pub trait WireAs<T> {
    fn write<W: Serializer>(value: &T, to: W) -> Result<W::Ok, W::Error>;
    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<T, D::Error>;
}

/// Reads a `T`, or writes a `&T`, with the functions of `Way`.
pub struct As<Way, T>(pub T, pub PhantomData<Way>);

impl<Way: WireAs<T>, T> Serialize for As<Way, &T> {
    fn serialize<W: Serializer>(&self, to: W) -> Result<W::Ok, W::Error> {
        Way::write(self.0, to)
    }
}

impl<'de, Way: WireAs<T>, T> Deserialize<'de> for As<Way, T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Self(Way::read(from)?, PhantomData))
    }
}
