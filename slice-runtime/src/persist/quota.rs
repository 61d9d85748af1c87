//! Writes to a storage that may be nearly full.
//!
//! A quota, unlike a full disk, does not pass. Neither our own formatting nor a backup may then keep
//! data that fits from being saved.

use super::{MAX_BYTES, PersistError, Storage, error::is_blamed};
use crate::wire::json_text::minified;
use std::io::{self, ErrorKind};
use std::{string::String, vec::Vec};

fn is_at_quota(result: &io::Result<()>) -> bool {
    result.as_ref().is_err_and(|error| {
        matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
            && !is_blamed(error)
    })
}

fn no_room(storage: &dyn Storage, what: &'static str) -> PersistError {
    PersistError::Io { file: storage.name(), source: io::Error::new(ErrorKind::StorageFull, what) }
}

/// Keeps a copy of `document`, or adds a notice that there is no room for one.
pub(super) fn back_up(
    storage: &mut dyn Storage,
    schema: u32,
    document: &[u8],
    notices: &mut Vec<PersistError>,
) -> Result<(), PersistError> {
    let result = storage.back_up(schema, document);
    if is_at_quota(&result) {
        notices.push(no_room(storage, "there is no room for a backup, so none is kept"));
        return Ok(());
    }
    result.map_err(PersistError::io(storage.name()))
}

/// Writes `document`, and leaves in it the text that was last tried.
pub(super) fn write(
    storage: &mut dyn Storage,
    document: &mut String,
    notices: &mut Vec<PersistError>,
) -> Result<(), PersistError> {
    if document.len() > MAX_BYTES {
        *document = minified(document);
    }
    if document.len() > MAX_BYTES {
        return Err(PersistError::TooLarge { file: storage.name() });
    }
    let mut result = storage.write(document.as_bytes());
    if is_at_quota(&result) {
        *document = minified(document);
        result = storage.write(document.as_bytes());
    }
    if is_at_quota(&result)
        && let Some(retried) = storage.__write_over_backups(document.as_bytes())
    {
        result = retried;
        if result.is_ok() {
            notices.push(no_room(storage, "its backups were removed, to make room for a save"));
        }
    }
    result.map_err(PersistError::io(storage.name()))
}
