//! Writes to a storage that may be nearly full.
//!
//! A full disk may clear up, but a quota stays. So when the storage is at its quota, white space and
//! backups are given up to make the data fit.

use super::{MAX_BYTES, PersistError, Storage, error::is_blamed};
use crate::wire::json_text::minified;
use std::io::{self, ErrorKind};
use std::{string::String, vec::Vec};

/// Whether a custom storage has run out of room. A full disk under our own files does not count.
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

/// Writes `document`. If there is no room, tries it without white space, and then without the backups.
/// `document` is left as the text that was tried last.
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
