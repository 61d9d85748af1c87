//! A cache as JSON. What another run of the program wrote is read without all that was open.
//!
//! An error is always written as its message. If its type has serde, the error itself stands beside
//! that, under the key `failure`. A reader that cannot use it still has the message.

use super::{CallRecord, Calls, Entries, Entry};
use crate::{Endpoint, QueryEndpoint, QueryError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use slice_runtime::__private::Named;
use slice_runtime::wire::{is_restoring, to_json};
use std::{fmt::Display, marker::PhantomData, sync::Arc};

/// How the errors and the named parts of one endpoint are written and read.
#[allow(missing_docs, reason = "only generated code names it")]
pub struct ErrorForm<E> {
    write: fn(&E) -> Option<Value>,
    read: fn(Value) -> Option<E>,
    /// The parameters that its arguments and its data hold, by which DevTools hides them.
    in_args: Names,
    in_data: Names,
}

type Names = &'static [&'static str];

impl<E> ErrorForm<E> {
    const MESSAGE_ONLY: Self = Self { write: |_| None, read: |_| None, in_args: &[], in_data: &[] };

    /// The same form, for an endpoint with these parameters.
    #[must_use]
    pub fn with_names(self, in_args: Names, in_data: Names) -> Self {
        Self { in_args, in_data, ..self }
    }

    fn failure(&self, error: &Option<QueryError<E>>) -> Option<Value> {
        (self.write)(error.as_ref()?.failure()?)
    }

    fn error(&self, error: Option<QueryError<E>>, failure: Option<Value>) -> Option<QueryError<E>> {
        match failure.and_then(self.read) {
            Some(failure) => Some(QueryError::Failed(Arc::new(failure))),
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
pub trait WithSerde<E> {
    fn __form(&self) -> ErrorForm<E>;
}

impl<E: Serialize + DeserializeOwned> WithSerde<E> for FormOf<E> {
    fn __form(&self) -> ErrorForm<E> {
        ErrorForm {
            write: |error| serde_json::from_str(&to_json(error).ok()?).ok(),
            read: |failure| serde_json::from_value(failure).ok(),
            in_args: &[],
            in_data: &[],
        }
    }
}

/// See [`FormOf`].
#[allow(missing_docs)]
pub trait WithoutSerde<E> {
    fn __form(&self) -> ErrorForm<E> {
        ErrorForm::MESSAGE_ONLY
    }
}

impl<E> WithoutSerde<E> for &FormOf<E> {}

/// An `Option` that is `None` only if its key is absent, since the value may be written as `null`.
mod present {
    use super::*;

    pub fn serialize<T: Serialize, W: Serializer>(
        value: &Option<T>,
        to: W,
    ) -> Result<W::Ok, W::Error> {
        match value {
            Some(value) => value.serialize(to),
            None => to.serialize_none(),
        }
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<T>, D::Error> {
        T::deserialize(from).map(Some)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Entry")]
#[serde(bound(
    serialize = "Args: Serialize, T: Serialize, E: Display",
    deserialize = "Args: Deserialize<'de>, T: Deserialize<'de>"
))]
struct WrittenEntry<Args, T, E> {
    args: Args,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    data: Option<T>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    optimistic: Option<T>,
    error: Option<QueryError<E>>,
    is_fetching: bool,
    is_stale: bool,
    updated_at: u64,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    failure: Option<Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "CallRecord")]
#[serde(bound(
    serialize = "Args: Serialize, T: Serialize, E: Display",
    deserialize = "Args: Deserialize<'de>, T: Deserialize<'de>"
))]
struct WrittenCall<Args, T, E> {
    id: u64,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    layer: Option<Args>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    data: Option<T>,
    error: Option<QueryError<E>>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    failure: Option<Value>,
}

impl<E: QueryEndpoint> Entries<E> {
    fn write<W: Serializer>(&self, form: ErrorForm<E::Error>, to: W) -> Result<W::Ok, W::Error>
    where
        E::Args: Serialize,
        E::Data: Serialize,
    {
        to.collect_seq(self.0.iter().map(|entry| WrittenEntry {
            args: Named(form.in_args, &entry.args),
            data: entry.confirmed.as_deref().map(|data| Named(form.in_data, data)),
            optimistic: entry.optimistic.as_deref().map(|data| Named(form.in_data, data)),
            error: entry.error.clone(),
            is_fetching: entry.is_fetching,
            is_stale: entry.is_stale,
            updated_at: entry.updated_at,
            failure: form.failure(&entry.error),
        }))
    }

    fn read<'de, D: Deserializer<'de>>(form: ErrorForm<E::Error>, from: D) -> Result<Self, D::Error>
    where
        E::Args: Deserialize<'de>,
        E::Data: Deserialize<'de>,
    {
        let written = Vec::<WrittenEntry<E::Args, Arc<E::Data>, E::Error>>::deserialize(from)?;
        let mut entries = Vec::from_iter(written.into_iter().map(|entry| Entry::<E> {
            args: entry.args,
            confirmed: entry.data,
            optimistic: entry.optimistic,
            error: form.error(entry.error, entry.failure),
            is_fetching: entry.is_fetching,
            is_stale: entry.is_stale,
            updated_at: entry.updated_at,
        }));
        if is_restoring() {
            entries.retain_mut(|entry| {
                // The server may yet have accepted an edit.
                entry.is_stale |=
                    std::mem::take(&mut entry.is_fetching) | entry.optimistic.take().is_some();
                entry.confirmed.is_some() || entry.error.is_some()
            });
        }
        let edited = entries.iter().filter(|entry| entry.optimistic.is_some());
        let edited = Arc::new(edited.map(|entry| entry.args.clone()).collect());
        Ok(Self(entries.into_iter().collect(), edited))
    }
}

impl<E: Endpoint> Calls<E> {
    fn write<W: Serializer>(&self, form: ErrorForm<E::Error>, to: W) -> Result<W::Ok, W::Error>
    where
        E::Args: Serialize,
        E::Data: Serialize,
    {
        to.collect_seq(self.0.iter().map(|call| WrittenCall {
            id: call.id,
            layer: call.layer.as_ref().map(|args| Named(form.in_args, args)),
            data: call.data.as_deref(),
            error: call.error.clone(),
            failure: form.failure(&call.error),
        }))
    }

    fn read<'de, D: Deserializer<'de>>(form: ErrorForm<E::Error>, from: D) -> Result<Self, D::Error>
    where
        E::Args: Deserialize<'de>,
        E::Data: Deserialize<'de>,
    {
        let written = Vec::<WrittenCall<E::Args, Arc<E::Data>, E::Error>>::deserialize(from)?;
        if is_restoring() {
            return Ok(Self::default());
        }
        let calls = written.into_iter().map(|call| CallRecord {
            id: call.id,
            layer: call.layer,
            data: call.data,
            error: form.error(call.error, call.failure),
        });
        Ok(Self(calls.collect()))
    }
}

/// An endpoint's field of the cache, as generated code writes and reads it.
#[allow(missing_docs)]
pub trait CacheField: Sized {
    type Error;

    fn write<W: Serializer>(&self, form: ErrorForm<Self::Error>, to: W) -> Result<W::Ok, W::Error>;

    fn read<'de, D: Deserializer<'de>>(
        form: ErrorForm<Self::Error>,
        from: D,
    ) -> Result<Self, D::Error>;
}

/// Implements the traits of a field through its own `write` and `read`. On its own, outside its
/// cache, a field cannot know whether its error has serde.
macro_rules! serde_for {
    ($Field:ident, $Endpoint:ident) => {
        impl<E: $Endpoint> CacheField for $Field<E>
        where
            E::Args: Serialize + DeserializeOwned,
            E::Data: Serialize + DeserializeOwned,
        {
            type Error = E::Error;

            fn write<W: Serializer>(
                &self,
                form: ErrorForm<E::Error>,
                to: W,
            ) -> Result<W::Ok, W::Error> {
                $Field::write(self, form, to)
            }

            fn read<'de, D: Deserializer<'de>>(
                form: ErrorForm<E::Error>,
                from: D,
            ) -> Result<Self, D::Error> {
                $Field::read(form, from)
            }
        }

        impl<E: $Endpoint<Args: Serialize, Data: Serialize>> Serialize for $Field<E> {
            fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
                self.write(ErrorForm::MESSAGE_ONLY, serializer)
            }
        }

        impl<'de, E: $Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> Deserialize<'de>
            for $Field<E>
        {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::read(ErrorForm::MESSAGE_ONLY, deserializer)
            }
        }
    };
}

serde_for!(Entries, QueryEndpoint);
serde_for!(Calls, Endpoint);
