//! The error in a `rejected` action. It keeps its type if that has serde, so that a replay's reactions
//! see what the live ones saw.

use super::ErrorForm;
use crate::QueryError;
use crate::erased::{AnyError, AnyFailure, erased_error, typed_error};
use crate::error::json::Written;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use slice_runtime::__private::WireAs;
use std::marker::PhantomData;

/// A cache that knows the form of the errors of its endpoint number `N`.
#[allow(missing_docs)]
pub trait HasForm<const N: usize> {
    fn form() -> ErrorForm;
}

/// Writes and reads those errors.
pub struct ErrorOf<Cache, const N: usize>(PhantomData<Cache>);

impl<Cache: HasForm<N>, const N: usize, E: AnyFailure> WireAs<QueryError<E>> for ErrorOf<Cache, N> {
    fn write<W: Serializer>(error: &QueryError<E>, to: W) -> Result<W::Ok, W::Error> {
        write(erased_error(error.clone()), &Cache::form(), to)
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<QueryError<E>, D::Error> {
        read(&Cache::form(), from).map(typed_error)
    }
}

fn write<W: Serializer>(error: AnyError, form: &ErrorForm, to: W) -> Result<W::Ok, W::Error> {
    // A binary format may be unable to read a value of any shape back.
    match form.failure(&Some(error.clone())).filter(|_| to.is_human_readable()) {
        Some(value) => Written::Failure { message: error.to_string(), value }.serialize(to),
        None => error.serialize(to),
    }
}

fn read<'de, D: Deserializer<'de>>(form: &ErrorForm, from: D) -> Result<AnyError, D::Error> {
    let mut written = Written::deserialize(from)?;
    let failure = match &mut written {
        Written::Failure { value, .. } => form.error(None, Some(value.take())),
        _ => None,
    };
    Ok(failure.unwrap_or_else(|| written.into_error()))
}
