//! A reducer's parameters as a type.
//!
//! Generated code describes them as a nested list, `(Required<A>, (Defaulted<B>, ()))`, and gets
//! `(a, (b, ()))` back.

use super::keys::Keys;
use core::marker::PhantomData;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, IgnoredAny};

/// A parameter without `default`.
pub struct Required<T>(PhantomData<T>);

/// A parameter with `default`.
pub struct Defaulted<T>(PhantomData<T>);

pub trait Parameter {
    type Value: DeserializeOwned;
    const IS_REQUIRED: bool;

    fn if_missing() -> Option<Self::Value>;
}

impl<T: DeserializeOwned> Parameter for Required<T> {
    type Value = T;
    const IS_REQUIRED: bool = true;

    /// JavaScript leaves an undefined value out, so a missing one is `null` too.
    fn if_missing() -> Option<T> {
        T::deserialize(&mut serde_json::Deserializer::from_str("null")).ok()
    }
}

impl<T: DeserializeOwned + Default> Parameter for Defaulted<T> {
    type Value = T;
    const IS_REQUIRED: bool = false;

    fn if_missing() -> Option<T> {
        Some(T::default())
    }
}

pub trait ReadList {
    type Values;

    /// The values that were read so far.
    type Found;

    const NONE_FOUND: Self::Found;
    const LEN: usize;

    /// How many parameters have no `default`. `FIRST_REQUIRED` is the index of the first of them.
    const REQUIRED: usize;
    const FIRST_REQUIRED: usize;

    fn read<'de, D: Deserializer<'de>>(
        found: &mut Self::Found,
        index: usize,
        value: D,
    ) -> Result<(), D::Error>;

    /// Fills in the values that were not read. Fails with the key of a required one that is missing.
    fn finish(found: Self::Found, keys: Keys) -> Result<Self::Values, &'static str>;
}

impl ReadList for () {
    type Values = ();
    type Found = ();

    const NONE_FOUND: () = ();
    const LEN: usize = 0;
    const REQUIRED: usize = 0;
    const FIRST_REQUIRED: usize = 0;

    fn read<'de, D: Deserializer<'de>>((): &mut (), _: usize, value: D) -> Result<(), D::Error> {
        IgnoredAny::deserialize(value).map(drop)
    }

    fn finish((): (), _: Keys) -> Result<(), &'static str> {
        Ok(())
    }
}

impl<P: Parameter, Rest: ReadList> ReadList for (P, Rest) {
    type Values = (P::Value, Rest::Values);
    type Found = (Option<P::Value>, Rest::Found);

    const NONE_FOUND: Self::Found = (None, Rest::NONE_FOUND);
    const LEN: usize = 1 + Rest::LEN;
    const REQUIRED: usize = P::IS_REQUIRED as usize + Rest::REQUIRED;
    const FIRST_REQUIRED: usize = if P::IS_REQUIRED { 0 } else { 1 + Rest::FIRST_REQUIRED };

    fn read<'de, D: Deserializer<'de>>(
        found: &mut Self::Found,
        index: usize,
        value: D,
    ) -> Result<(), D::Error> {
        if index > 0 {
            return Rest::read(&mut found.1, index - 1, value);
        }
        found.0 = Some(P::Value::deserialize(value)?);
        Ok(())
    }

    fn finish((value, rest): Self::Found, keys: Keys) -> Result<Self::Values, &'static str> {
        let [key, later_keys @ ..] = keys else { unreachable!("each parameter has a key") };
        let Some(value) = value.or_else(P::if_missing) else { return Err(key) };
        Ok((value, Rest::finish(rest, later_keys)?))
    }
}
