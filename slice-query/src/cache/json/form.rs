//! How an endpoint's error is written in a cache's JSON.
//!
//! An error is always written as its message. If its type has serde, the error itself is written too,
//! under the key `failure`. A reader that cannot use that value still has the message.

use crate::QueryError;
use crate::erased::{AnyError, AnyFailure, borrowed};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use slice_runtime::wire::to_json;
use std::{any::Any, marker::PhantomData, sync::Arc};

/// How the errors and the named parts of one endpoint are written and read.
#[allow(missing_docs, reason = "only generated code names it")]
pub struct ErrorForm {
    write: fn(&dyn Any) -> Option<Value>,
    read: fn(Value) -> Option<Arc<dyn AnyFailure>>,
    /// The names of the parameters inside the endpoint's arguments and its data. DevTools hides secrets
    /// by these names.
    pub(super) in_args: Names,
    pub(super) in_data: Names,
}

type Names = &'static [&'static str];

impl ErrorForm {
    pub(super) const MESSAGE_ONLY: Self =
        Self { write: |_| None, read: |_| None, in_args: &[], in_data: &[] };

    /// This form, for an endpoint with these parameters.
    #[must_use]
    pub fn with_names(self, in_args: Names, in_data: Names) -> Self {
        Self { in_args, in_data, ..self }
    }

    /// The endpoint's own error as JSON, if `error` holds one and its type has serde.
    pub(super) fn failure(&self, error: &Option<AnyError>) -> Option<Value> {
        (self.write)(error.as_ref()?.failure()?)
    }

    /// The error that was saved: the typed `failure` if that can be read, and otherwise `error`.
    pub(super) fn error(
        &self,
        error: Option<AnyError>,
        failure: Option<Value>,
    ) -> Option<AnyError> {
        match failure.and_then(self.read) {
            Some(failure) => Some(QueryError::Failed(failure)),
            None => error,
        }
    }
}

/// Picks an [`ErrorForm`] in `(&FormOf::<E>::NEW).__form()`. The compiler prefers the method that
/// takes the receiver as it is, which exists only if `E` has serde.
pub struct FormOf<E>(PhantomData<E>);

impl<E> FormOf<E> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);
}

/// See [`FormOf`].
#[allow(missing_docs)]
pub trait WithSerde {
    fn __form(&self) -> ErrorForm;
}

// The compiler picks an impl without looking at lifetimes, so `DeserializeOwned` would be an error for
// `&'static str`. Reading one fails, and it comes back as its message.
impl<E: AnyFailure + Serialize + Deserialize<'static>> WithSerde for FormOf<E> {
    fn __form(&self) -> ErrorForm {
        ErrorForm {
            write: |error| serde_json::from_str(&to_json(borrowed::<E>(error)).ok()?).ok(),
            read: |failure| Some(Arc::new(E::deserialize(failure).ok()?)),
            ..ErrorForm::MESSAGE_ONLY
        }
    }
}

/// See [`FormOf`].
#[allow(missing_docs)]
pub trait WithoutSerde {
    fn __form(&self) -> ErrorForm {
        ErrorForm::MESSAGE_ONLY
    }
}

impl<E> WithoutSerde for &FormOf<E> {}
