//! What a thunk's actions carry.

use crate::RequestId;
use core::{error::Error, fmt};
use std::sync::Arc;

/// Says which run a thunk's action belongs to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThunkMeta<Args> {
    pub(super) request_id: RequestId,
    pub(super) args: Args,
    #[cfg(feature = "serde")]
    pub(super) read_error: super::wire::ErrorAsRead,
}

impl<Args: fmt::Debug> fmt::Debug for ThunkMeta<Args> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ThunkMeta")
            .field("request_id", &self.request_id)
            .field("args", &self.args)
            .finish()
    }
}

impl<Args> ThunkMeta<Args> {
    /// A new run's `meta`, for testing a reaction without running the thunk.
    pub fn new(args: Args) -> Self {
        Self {
            request_id: super::request_id::next(),
            args,
            #[cfg(feature = "serde")]
            read_error: Default::default(),
        }
    }

    /// The same in all the actions of one run.
    pub fn request_id(&self) -> &RequestId {
        &self.request_id
    }

    /// The thunk's arguments: `()`, the one, or a tuple. Dependencies and contexts are not here.
    pub fn args(&self) -> &Args {
        &self.args
    }
}

/// Why a run gave no value.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "camelCase")
)]
#[non_exhaustive]
pub enum ThunkError<E> {
    /// The thunk returned this error. The caller and the action share it, so it need not be `Clone`.
    Failed(Arc<E>),
    /// The run was aborted, dropped, or superseded under `concurrency = "latest"`.
    Aborted,
    /// The run never started, and made no action: because of its `condition`, an open run under
    /// `concurrency = "first"`, or middleware that rejected `pending`.
    Skipped,
    /// The thunk panicked. Only the action says so; the caller gets the panic.
    Panicked,
    /// The thunk failed, and only its error's message is known: it was read from JSON, where the
    /// error's type has no serde or the thunk was JavaScript's. A run that cannot start, since its
    /// store lacks a `provided` value or a slice, gives this too.
    Message(Arc<str>),
}

impl<E> ThunkError<E> {
    /// Whether this is [`Aborted`](Self::Aborted).
    pub fn is_aborted(&self) -> bool {
        matches!(self, Self::Aborted)
    }

    /// The thunk's own error, if it [`Failed`](Self::Failed).
    pub fn failure(&self) -> Option<&E> {
        match self {
            Self::Failed(error) => Some(error),
            _ => None,
        }
    }
}

impl<E> From<E> for ThunkError<E> {
    fn from(error: E) -> Self {
        Self::Failed(Arc::new(error))
    }
}

impl<E> Clone for ThunkError<E> {
    fn clone(&self) -> Self {
        match self {
            Self::Failed(error) => Self::Failed(error.clone()),
            Self::Aborted => Self::Aborted,
            Self::Skipped => Self::Skipped,
            Self::Panicked => Self::Panicked,
            Self::Message(message) => Self::Message(message.clone()),
        }
    }
}

impl<E: fmt::Display> fmt::Display for ThunkError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(error) => error.fmt(f),
            Self::Aborted => f.write_str("the run was aborted"),
            Self::Skipped => f.write_str("the run was skipped"),
            Self::Panicked => f.write_str("the thunk panicked"),
            Self::Message(message) => message.fmt(f),
        }
    }
}

impl<E: fmt::Display + fmt::Debug> Error for ThunkError<E> {}

/// Where a thunk stands. A reaction with `#[on(thunk = ...)]` is given the new one.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "camelCase", from = "WrittenStatus<T, E>")
)]
pub enum Status<T, E> {
    /// It has not run, or its last run was aborted.
    #[default]
    Idle,
    /// A run is open. Saved state has none, so `Persist` loads this as `Idle`.
    Loading,
    /// The last run gave this value.
    Ready(T),
    /// The last run failed or panicked.
    Failed(ThunkError<E>),
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(rename = "Status", rename_all = "camelCase")]
enum WrittenStatus<T, E> {
    Idle,
    Loading,
    Ready(T),
    Failed(ThunkError<E>),
}

#[cfg(feature = "serde")]
impl<T, E> From<WrittenStatus<T, E>> for Status<T, E> {
    fn from(written: WrittenStatus<T, E>) -> Self {
        match written {
            WrittenStatus::Idle => Self::Idle,
            WrittenStatus::Loading if crate::wire::is_restoring() => Self::Idle,
            WrittenStatus::Loading => Self::Loading,
            WrittenStatus::Ready(value) => Self::Ready(value),
            WrittenStatus::Failed(error) => Self::Failed(error),
        }
    }
}

impl<T, E> Status<T, E> {
    /// Whether a run is open.
    pub fn is_loading(&self) -> bool {
        matches!(self, Self::Loading)
    }

    /// The value, if it is [`Ready`](Self::Ready).
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Ready(value) => Some(value),
            _ => None,
        }
    }

    /// The error, if it [`Failed`](Self::Failed).
    pub fn error(&self) -> Option<&ThunkError<E>> {
        match self {
            Self::Failed(error) => Some(error),
            _ => None,
        }
    }
}

impl<T: Clone, E> Clone for Status<T, E> {
    fn clone(&self) -> Self {
        match self {
            Self::Idle => Self::Idle,
            Self::Loading => Self::Loading,
            Self::Ready(value) => Self::Ready(value.clone()),
            Self::Failed(error) => Self::Failed(error.clone()),
        }
    }
}

/// The status after a `rejected` action.
pub fn status_after<T, E>(error: &ThunkError<E>) -> Status<T, E> {
    if error.is_aborted() { Status::Idle } else { Status::Failed(error.clone()) }
}

/// One of a thunk's three actions.
#[allow(missing_docs)]
pub enum Stage<T, E> {
    Pending,
    Fulfilled(T),
    Rejected(ThunkError<E>),
}

impl<T, E> Stage<T, E> {
    pub(super) fn of(result: Result<T, ThunkError<E>>) -> Self {
        match result {
            Ok(value) => Self::Fulfilled(value),
            Err(error) => Self::Rejected(error),
        }
    }
}

pub(super) type StageOf<R> = Stage<<R as ThunkResult>::Value, <R as ThunkResult>::Error>;

/// A `Result` under any alias.
#[diagnostic::on_unimplemented(
    message = "a thunk returns `Result<T, E>`, not `{Self}`",
    note = "if it cannot fail, write `Result<{Self}, std::convert::Infallible>`"
)]
#[allow(missing_docs)]
pub trait ThunkResult {
    type Value;
    type Error;

    fn into_result(self) -> Result<Self::Value, Self::Error>;
}

impl<T, E> ThunkResult for Result<T, E> {
    type Value = T;
    type Error = E;

    fn into_result(self) -> Self {
        self
    }
}

/// Compiles for what a thunk may return.
pub const fn is_thunk_result<R: ThunkResult>() -> bool {
    true
}
