//! Writes and reads a thunk's actions in the form that `createAsyncThunk` gives them.
//!
//! An error that has serde is the payload of `rejected`, as with `rejectWithValue`, so that it reads
//! back as its own type. Any other travels as its message, as a thrown error does in JavaScript.

use super::{ThunkError, ThunkMeta};
use crate::RequestId;
use crate::wire::keys::Keys;
use crate::wire::write::{Fields, Payload, WriteList};
use crate::wire::{Incoming, Outgoing};
use crate::wire::{parameters::ReadList, read::read_arguments};
use core::hash::{Hash, Hasher};
use core::{cmp::Ordering, fmt::Display, marker::PhantomData};
use serde::de::{self, DeserializeOwned, MapAccess};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::string::{String, ToString};
use std::sync::Arc;

type WriteResult<W> = Result<<W as Serializer>::Ok, <W as Serializer>::Error>;

/// The `error` that a `rejected` action was read with, to be written again as it came. It plays no
/// part in comparisons.
#[derive(Clone, Default)]
pub(super) struct ErrorAsRead(Option<Arc<Value>>);

impl PartialEq for ErrorAsRead {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for ErrorAsRead {}

impl PartialOrd for ErrorAsRead {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ErrorAsRead {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for ErrorAsRead {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// One run, as its actions are written.
#[allow(missing_docs)]
pub struct WrittenRun<'a, Args, P, M> {
    pub meta: &'a ThunkMeta<Args>,
    /// The arguments for `meta.arg`.
    pub arg: Fields<P>,
    /// The arguments that have the `meta` option. The list of keys has `arg` first, and then
    /// theirs.
    pub entries: Fields<M>,
}

impl<Args, P: WriteList, M: WriteList> WrittenRun<'_, Args, P, M> {
    fn end<W: Serializer>(
        self,
        mut out: Outgoing<W>,
        status: &str,
        payload: Option<&impl Serialize>,
    ) -> WriteResult<W> {
        *out.meta("requestId") = (*self.meta.request_id.0).into();
        *out.meta("requestStatus") = status.into();
        out.end(payload, Fields(self.entries.0, (Payload(self.arg), self.entries.1)))
    }

    /// Writes `pending`.
    pub fn pending<W: Serializer>(self, out: Outgoing<W>) -> WriteResult<W> {
        self.end(out, "pending", None::<&()>)
    }

    /// Writes `fulfilled`.
    pub fn fulfilled<W: Serializer, T: Serialize>(
        self,
        out: Outgoing<W>,
        value: &T,
    ) -> WriteResult<W> {
        self.end(out, "fulfilled", Some(value))
    }

    /// Writes `rejected`.
    pub fn rejected<W: Serializer, E>(
        self,
        mut out: Outgoing<W>,
        error: &ThunkError<E>,
        form: impl WriteError<E>,
    ) -> WriteResult<W> {
        let failure = error.failure().map(|failure| form.payload_or_message(failure));
        let described =
            describe(error, failure.as_ref().and_then(|failure| failure.as_ref().err()));
        out.set_error(self.meta.read_error.0.as_deref().cloned().unwrap_or(described));
        let payload = failure.and_then(Result::ok);
        *out.meta("aborted") = error.is_aborted().into();
        *out.meta("condition") = matches!(error, ThunkError::Skipped).into();
        *out.meta("rejectedWithValue") = payload.is_some().into();
        self.end(out, "rejected", payload)
    }
}

/// Makes the action's `error` field. `message` is the text of a failure whose type has no serde,
/// and so cannot be the payload.
fn describe<E>(error: &ThunkError<E>, message: Option<&String>) -> Value {
    match error {
        ThunkError::Failed(_) => json!({"message": message.map_or("Rejected", String::as_str)}),
        ThunkError::Message(message) => json!({"message": **message}),
        ThunkError::Aborted => json!({"name": "AbortError", "message": "Aborted"}),
        ThunkError::Skipped => json!({"name": "ConditionError", "message": "Skipped"}),
        ThunkError::Panicked => json!({"name": "Error", "message": "Panicked"}),
    }
}

/// Reads the `meta` of any of a run's actions. `join` puts the arguments back in their order.
pub fn read_run<'de, R: MapAccess<'de>, P: ReadList, M: ReadList, Args>(
    input: &mut Incoming<R>,
    keys: Keys,
    meta_keys: Keys,
    join: fn((P::Values, M::Values)) -> Args,
) -> Result<ThunkMeta<Args>, R::Error> {
    if crate::wire::strict::is_reading() {
        return Err(de::Error::custom("this is an action of a thunk, which only its run may send"));
    }
    let request_id: Option<Arc<str>> = input.meta_with("requestId", PhantomData)?;
    Ok(ThunkMeta {
        request_id: RequestId(
            request_id.ok_or_else(|| de::Error::missing_field("meta.requestId"))?,
        ),
        args: join(read_arguments::<R, P, M>(input, keys, meta_keys)?),
        read_error: ErrorAsRead::default(),
    })
}

/// Reads the error of `rejected`.
pub fn read_error<'de, R: MapAccess<'de>, E, Args>(
    input: &mut Incoming<R>,
    meta: &mut ThunkMeta<Args>,
    form: impl ReadError<E>,
) -> Result<ThunkError<E>, R::Error> {
    let described = input.error()?;
    let mut flag =
        |key| Ok(input.meta_with(key, PhantomData::<Value>)?.is_some_and(|flag| flag == true));
    let error = match (flag("rejectedWithValue")?, flag("aborted")?, flag("condition")?) {
        (true, ..) => form.read(input)?,
        (_, true, _) => ThunkError::Aborted,
        (.., true) => ThunkError::Skipped,
        _ => match described["message"].as_str().or(described.as_str()) {
            Some(message) if described != describe::<E>(&ThunkError::Panicked, None) => {
                ThunkError::Message(message.into())
            }
            _ => ThunkError::Panicked,
        },
    };
    meta.read_error.0 =
        (!described.is_null() && described != describe(&error, None)).then(|| described.into());
    Ok(error)
}

/// Picks the form in which the error `E` travels.
///
/// `(&FormOf::<E>::NEW).form()` is [`AsPayload`] if `E` has serde, and otherwise [`AsMessage`]. The
/// compiler prefers a method that takes the receiver as it is to one that borrows it again.
pub struct FormOf<E>(PhantomData<E>);

impl<E> FormOf<E> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);
}

/// See [`FormOf`].
#[allow(missing_docs)]
pub trait WithSerde {
    fn form(&self) -> AsPayload {
        AsPayload
    }
}

impl<E: Serialize + DeserializeOwned> WithSerde for FormOf<E> {}

/// See [`FormOf`].
#[allow(missing_docs)]
pub trait WithoutSerde {
    fn form(&self) -> AsMessage {
        AsMessage
    }
}

impl<E> WithoutSerde for &FormOf<E> {}

/// An error travels as the action's payload.
pub struct AsPayload;

/// An error travels as its message.
pub struct AsMessage;

/// Writes the error `E` in the form that [`FormOf`] has picked.
#[diagnostic::on_unimplemented(
    message = "with the `serde` option, a thunk's error `{E}` must be `Serialize` and `Deserialize`, or `Display`",
    label = "cannot be written",
    note = "an error that is only `Display` travels as its message"
)]
#[allow(missing_docs)]
pub trait WriteError<E> {
    type Payload: Serialize;

    fn payload_or_message<'a>(&self, error: &'a E) -> Result<&'a Self::Payload, String>;
}

/// Reads the error `E` in the form that [`FormOf`] has picked.
#[allow(missing_docs)]
pub trait ReadError<E> {
    fn read<'de, R: MapAccess<'de>>(
        self,
        input: &mut Incoming<R>,
    ) -> Result<ThunkError<E>, R::Error>;
}

#[diagnostic::do_not_recommend]
impl<E: Serialize> WriteError<E> for AsPayload {
    type Payload = E;

    fn payload_or_message<'a>(&self, error: &'a E) -> Result<&'a E, String> {
        Ok(error)
    }
}

impl<E: DeserializeOwned> ReadError<E> for AsPayload {
    fn read<'de, R: MapAccess<'de>>(
        self,
        input: &mut Incoming<R>,
    ) -> Result<ThunkError<E>, R::Error> {
        input.payload::<E>().map(ThunkError::from)
    }
}

#[diagnostic::do_not_recommend]
impl<E: Display> WriteError<E> for AsMessage {
    type Payload = ();

    fn payload_or_message<'a>(&self, error: &'a E) -> Result<&'a (), String> {
        Err(error.to_string())
    }
}

impl<E> ReadError<E> for AsMessage {
    fn read<'de, R: MapAccess<'de>>(
        self,
        input: &mut Incoming<R>,
    ) -> Result<ThunkError<E>, R::Error> {
        let payload: Value = input.payload()?;
        Ok(ThunkError::Message(
            payload.as_str().map_or_else(|| payload.to_string().into(), Into::into),
        ))
    }
}
