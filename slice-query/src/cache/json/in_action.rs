//! The error in a `rejected` action. It keeps its type if that has serde, so that a replay's reactions
//! see what the live ones saw.

use super::{ErrorForm, FormOf, WithSerde};
use crate::QueryError;
use crate::erased::{AnyError, AnyFailure, erased_error, typed_error};
use crate::error::json::Written;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use slice_runtime::__private::WireAs;

/// Writes and reads the error in a `rejected` action. `HAS_SERDE` says whether the endpoint's own error
/// type has serde.
pub struct ErrorInAction<const HAS_SERDE: bool>;

impl<E: Serialize + Deserialize<'static>> FormOf<E> {
    /// The compiler prefers this constant to that of [`LacksSerde`].
    pub const HAS_SERDE: bool = true;
}

/// Gives [`FormOf`] its constant for an error without serde.
#[allow(missing_docs)]
pub trait LacksSerde {
    const HAS_SERDE: bool = false;
}

impl<E> LacksSerde for FormOf<E> {}

impl<E: AnyFailure + Serialize + Deserialize<'static>> WireAs<QueryError<E>>
    for ErrorInAction<true>
{
    fn write<W: Serializer>(error: &QueryError<E>, to: W) -> Result<W::Ok, W::Error> {
        write(erased_error(error.clone()), &FormOf::<E>::NEW.__form(), to)
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<QueryError<E>, D::Error> {
        read(&FormOf::<E>::NEW.__form(), from).map(typed_error)
    }
}

impl<E: AnyFailure> WireAs<QueryError<E>> for ErrorInAction<false> {
    fn write<W: Serializer>(error: &QueryError<E>, to: W) -> Result<W::Ok, W::Error> {
        error.serialize(to)
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<QueryError<E>, D::Error> {
        QueryError::deserialize(from)
    }
}

fn write<W: Serializer>(error: AnyError, form: &ErrorForm, to: W) -> Result<W::Ok, W::Error> {
    // A binary format may be unable to read a `serde_json::Value` back, so it gets only the message.
    if to.is_human_readable()
        && let Some(value) = form.failure(&Some(error.clone()))
    {
        return Written::Failure { message: error.to_string(), value }.serialize(to);
    }
    error.serialize(to)
}

fn read<'de, D: Deserializer<'de>>(form: &ErrorForm, from: D) -> Result<AnyError, D::Error> {
    let mut written = Written::deserialize(from)?;
    let failure = match &mut written {
        Written::Failure { value, .. } => form.error(None, Some(value.take())),
        _ => None,
    };
    Ok(failure.unwrap_or_else(|| written.into_error()))
}
