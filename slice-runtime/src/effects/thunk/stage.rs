//! Makes the [`AnyThunk`] of a thunk's action.

use super::{ThunkError, ThunkMeta};
use crate::AnyThunk;
use core::fmt::{Debug, Display};
use std::format;
use std::string::{String, ToString};

/// Describes a `pending` action.
pub fn stage_pending<Args>(thunk: &'static str, meta: &ThunkMeta<Args>) -> Option<AnyThunk> {
    Some(AnyThunk::Pending { thunk, request_id: meta.request_id.clone() })
}

/// Describes a `fulfilled` action.
pub fn stage_fulfilled<Args>(thunk: &'static str, meta: &ThunkMeta<Args>) -> Option<AnyThunk> {
    Some(AnyThunk::Fulfilled { thunk, request_id: meta.request_id.clone() })
}

/// Describes a `rejected` action. Redux Toolkit can send one for a skipped run. That gives `None`,
/// since the run never started.
pub fn stage_rejected<Args, E>(
    thunk: &'static str,
    meta: &ThunkMeta<Args>,
    error: &ThunkError<E>,
    describe: fn(&E) -> String,
) -> Option<AnyThunk> {
    let request_id = meta.request_id.clone();
    let message = match error {
        ThunkError::Skipped => return None,
        ThunkError::Aborted => return Some(AnyThunk::Aborted { thunk, request_id }),
        ThunkError::Failed(error) => describe(error),
        ThunkError::Message(message) => message.to_string(),
        ThunkError::Panicked => ThunkError::<String>::Panicked.to_string(),
    };
    Some(AnyThunk::Failed { thunk, request_id, message })
}

/// Gets an error's message from `Display`, or else from `Debug`, or else uses a fixed text.
///
/// Call it as `(&&&Described(error)).message()`. The compiler takes one `&` off at a time, and
/// picks the first impl whose bound the error meets.
pub struct Described<'a, E>(pub &'a E);

/// See [`Described`].
#[allow(missing_docs)]
pub trait Describe {
    fn message(&self) -> String;
}

impl<E: Display> Describe for &&Described<'_, E> {
    fn message(&self) -> String {
        self.0.to_string()
    }
}

impl<E: Debug> Describe for &Described<'_, E> {
    fn message(&self) -> String {
        format!("{:?}", self.0)
    }
}

impl<E> Describe for Described<'_, E> {
    fn message(&self) -> String {
        "the thunk failed".into()
    }
}
