//! A thunk's actions as `createAsyncThunk` writes them. An error is the payload of `rejected`, as
//! with `rejectWithValue`, so that it reads back as its own type.

use super::{RequestId, ThunkError, ThunkMeta};
use crate::wire::{Incoming, Outgoing};
use serde::de::{self, DeserializeOwned, MapAccess};
use serde::{Serialize, Serializer, ser};
use serde_json::{Value, json};

/// How a thunk's arguments go into `meta.arg`.
#[allow(missing_docs)]
pub struct ArgumentFormat<Args> {
    pub write: fn(&Args) -> serde_json::Result<Value>,
    pub read: fn(Value) -> serde_json::Result<Args>,
}

impl<Args: Serialize + DeserializeOwned> ArgumentFormat<Args> {
    /// For no argument, or one.
    pub fn plain() -> Self {
        Self { write: |args| serde_json::to_value(args), read: serde_json::from_value }
    }
}

type Written<W> = Result<<W as Serializer>::Ok, <W as Serializer>::Error>;

fn with_meta<W: Serializer, Args>(
    mut out: Outgoing<W>,
    format: ArgumentFormat<Args>,
    meta: &ThunkMeta<Args>,
    status: &str,
) -> Result<Outgoing<W>, W::Error> {
    *out.meta("arg") = (format.write)(&meta.args).map_err(ser::Error::custom)?;
    *out.meta("requestId") = (*meta.request_id.0).into();
    *out.meta("requestStatus") = status.into();
    Ok(out)
}

/// Writes `pending`.
pub fn write_pending<W: Serializer, Args>(
    out: Outgoing<W>,
    format: ArgumentFormat<Args>,
    meta: &ThunkMeta<Args>,
) -> Written<W> {
    with_meta(out, format, meta, "pending")?.without_payload()
}

/// Writes `fulfilled`.
pub fn write_fulfilled<W: Serializer, T: Serialize, Args>(
    out: Outgoing<W>,
    format: ArgumentFormat<Args>,
    value: &T,
    meta: &ThunkMeta<Args>,
) -> Written<W> {
    with_meta(out, format, meta, "fulfilled")?.payload(value)
}

/// Writes `rejected`.
pub fn write_rejected<W: Serializer, E: Serialize, Args>(
    out: Outgoing<W>,
    format: ArgumentFormat<Args>,
    error: &ThunkError<E>,
    meta: &ThunkMeta<Args>,
) -> Written<W> {
    let mut out = with_meta(out, format, meta, "rejected")?;
    *out.meta("aborted") = error.is_aborted().into();
    *out.meta("condition") = matches!(error, ThunkError::Skipped).into();
    *out.meta("rejectedWithValue") = error.failure().is_some().into();
    out.set_error(match error {
        ThunkError::Failed(_) => json!({"message": "Rejected"}),
        ThunkError::Aborted => json!({"name": "AbortError", "message": "Aborted"}),
        ThunkError::Skipped => json!({"name": "ConditionError", "message": "Skipped"}),
        ThunkError::Panicked => json!({"name": "Error", "message": "Panicked"}),
    });
    match error.failure() {
        Some(failure) => out.payload(failure),
        None => out.without_payload(),
    }
}

fn read_meta<'de, R: MapAccess<'de>, Args>(
    input: &mut Incoming<R>,
    format: ArgumentFormat<Args>,
) -> Result<ThunkMeta<Args>, R::Error> {
    let meta = input.meta()?;
    let request_id = meta["requestId"].as_str().map(|id| RequestId(id.into()));
    let args = (format.read)(meta.get_mut("arg").map(Value::take).unwrap_or_default());
    Ok(ThunkMeta {
        request_id: request_id.ok_or_else(|| de::Error::missing_field("meta.requestId"))?,
        args: args.map_err(|error| de::Error::custom(format_args!("meta.arg: {error}")))?,
    })
}

/// Reads `pending`.
pub fn read_pending<'de, R: MapAccess<'de>, A, Args>(
    input: &mut Incoming<R>,
    format: ArgumentFormat<Args>,
    action: fn(ThunkMeta<Args>) -> A,
) -> Result<A, R::Error> {
    read_meta(input, format).map(action)
}

/// Reads `fulfilled`.
pub fn read_fulfilled<'de, R: MapAccess<'de>, A, T: DeserializeOwned, Args>(
    input: &mut Incoming<R>,
    format: ArgumentFormat<Args>,
    action: fn(T, ThunkMeta<Args>) -> A,
) -> Result<A, R::Error> {
    Ok(action(input.payload()?, read_meta(input, format)?))
}

/// Reads `rejected`. A JavaScript thunk that threw has no value, and counts as a panic.
pub fn read_rejected<'de, R: MapAccess<'de>, A, E: DeserializeOwned, Args>(
    input: &mut Incoming<R>,
    format: ArgumentFormat<Args>,
    action: fn(ThunkError<E>, ThunkMeta<Args>) -> A,
) -> Result<A, R::Error> {
    let meta = input.meta()?;
    let error = match ["rejectedWithValue", "aborted", "condition"].map(|flag| meta[flag] == true) {
        [true, ..] => input.payload::<E>()?.into(),
        [_, true, _] => ThunkError::Aborted,
        [.., true] => ThunkError::Skipped,
        _ => ThunkError::Panicked,
    };
    Ok(action(error, read_meta(input, format)?))
}
