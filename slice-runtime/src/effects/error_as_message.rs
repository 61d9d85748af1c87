//! Saves a [`Status`] whose error has no serde, with `#[serde(with = "error_as_message")]`.
//!
//! The error comes back as [`ThunkError::Message`].
//!
//! ```
//! use slice_runtime::effects::{Status, error_as_message};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Page {
//!     #[serde(with = "error_as_message")]
//!     body: Status<String, std::io::Error>,
//! }
//!
//! let page = Page { body: Status::Failed(std::io::Error::other("offline").into()) };
//! let page: Page = serde_json::from_str(&serde_json::to_string(&page)?)?;
//! assert_eq!(page.body.error().unwrap().to_string(), "offline");
//! # Ok::<(), serde_json::Error>(())
//! ```

use super::{Status, ThunkError};
use core::fmt::Display;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::string::{String, ToString};

fn with_message<E: Display, F>(error: &ThunkError<E>) -> ThunkError<F> {
    match error {
        ThunkError::Failed(_) | ThunkError::Message(_) => {
            ThunkError::Message(error.to_string().into())
        }
        ThunkError::Aborted => ThunkError::Aborted,
        ThunkError::Skipped => ThunkError::Skipped,
        ThunkError::Panicked => ThunkError::Panicked,
    }
}

/// Writes a [`Status`], with its error as the text of its `Display`. Serde calls this for a field
/// that is marked as the [module](self) shows.
///
/// # Errors
///
/// Fails if the serializer does.
pub fn serialize<T: Serialize, E: Display, W: Serializer>(
    status: &Status<T, E>,
    serializer: W,
) -> Result<W::Ok, W::Error> {
    let status: Status<&T, ()> = match status {
        Status::Idle => Status::Idle,
        Status::Loading => Status::Loading,
        Status::Ready(value) => Status::Ready(value),
        Status::Failed(error) => Status::Failed(with_message(error)),
    };
    status.serialize(serializer)
}

/// Reads a [`Status`] that [`serialize`] wrote. The thunk's own error comes back as
/// [`ThunkError::Message`].
///
/// # Errors
///
/// Fails if the input is not such a status.
pub fn deserialize<'de, T: Deserialize<'de>, E, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Status<T, E>, D::Error> {
    Ok(match Status::<T, String>::deserialize(deserializer)? {
        Status::Idle => Status::Idle,
        Status::Loading => Status::Loading,
        Status::Ready(value) => Status::Ready(value),
        Status::Failed(error) => Status::Failed(with_message(&error)),
    })
}
