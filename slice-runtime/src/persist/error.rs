//! The error of loading and saving.

use super::loss::Loss;
use crate::{text::OneLine, wire::LogError};
use core::{error::Error, fmt};
use std::string::{String, ToString};
use std::{boxed::Box, format, io, path::Path};

/// Why loading or saving failed. Its message is one short line, whatever the file holds.
///
/// `file` is the [storage's name](super::Storage::name), or the lock, backup or temporary file that is
/// at fault. A state file is as it was before, unless the message says otherwise. A journal may have
/// gained whole lines.
///
/// ```
#[doc = include_str!("example.txt")]
/// let damaged = MemoryStorage::with(r#"{"format": 1, "sche"#);
/// let result = Persist::<Notes>::open(damaged, Schema::default());
/// assert!(matches!(result, Err(PersistError::Unreadable { line: 1, .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum PersistError {
    /// The storage could not be opened, read or written.
    Io { file: String, source: io::Error },
    /// Another process, or another part of this one, has the file open.
    InUse { file: String },
    /// The file is damaged at `line` and `column`, or does not fit the state's type there.
    Unreadable { file: String, line: usize, column: usize, cause: String },
    /// The file is larger than [`MAX_BYTES`](super::MAX_BYTES), or would be.
    TooLarge { file: String },
    /// A newer program wrote the file. `what` is `"format"` or `"schema"`.
    Newer { file: String, what: &'static str, found: u32, supported: u32 },
    /// The migration `from` a schema version is missing or failed.
    Migration { file: String, from: u32, cause: Box<dyn Error + Send + Sync> },
    /// The state or an action was not saved, since it could not have been read back.
    Unwritable { file: String, cause: String },
    /// The state or an action was saved, and will come back as another value. Only the error
    /// handler gets this.
    Inexact { file: String, cause: String },
    /// The file holds something that this program does not read, such as a field of another version
    /// of the app. The rest was loaded. Only the error handler gets this.
    PartlyLoaded { file: String, cause: String },
    /// A line of a journal could not be replayed.
    Replay { file: String, source: LogError },
    /// A flush was asked for inside a reducer, a read or a transaction.
    StoreHeld,
    /// Another tab or program has saved a change that this one has not seen, and this save would have
    /// overwritten it.
    Conflict { file: String, cause: String },
}

impl PersistError {
    pub(super) fn partly_loaded(file: &str, slice: &str, loss: &Loss) -> Self {
        let cause = format!("in the slice {slice:?}, {}", loss.what);
        Self::PartlyLoaded { file: file.into(), cause }
    }

    pub(super) fn io(file: impl fmt::Display) -> impl FnOnce(io::Error) -> Self {
        move |source| match source.downcast() {
            Ok(Blamed { file, source }) => Self::Io { file, source },
            Err(source) => Self::Io { file: file.to_string(), source },
        }
    }
}

/// Carries the name of the file at fault through an `io::Error`.
#[derive(Debug)]
struct Blamed {
    file: String,
    source: io::Error,
}

/// Wraps an I/O error so that its message names `path`, and not the storage.
pub(super) fn blame(path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    |source| io::Error::new(source.kind(), Blamed { file: path.display().to_string(), source })
}

/// Whether `error` was wrapped by [`blame`], and so comes from our own file handling.
pub(super) fn is_blamed(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<Blamed>())
}

impl fmt::Display for Blamed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.file, self.source)
    }
}

impl Error for Blamed {}

impl fmt::Display for PersistError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, what) = match self {
            Self::Io { file, source } => (file, source.to_string()),
            Self::InUse { file } => (file, "another process is using it".into()),
            Self::Unreadable { file, line, column, cause } => {
                (file, format!("line {line}, column {column}: {cause}"))
            }
            Self::TooLarge { file } => {
                (file, format!("larger than the limit of {} MiB", super::MAX_BYTES >> 20))
            }
            Self::Newer { file, what, found, supported } => {
                let advice = format!("this program reads up to {supported}; use a newer program");
                (file, format!("it has {what} version {found}, and {advice}"))
            }
            Self::Migration { file, from, cause } => {
                (file, format!("cannot migrate from schema version {from}: {cause}"))
            }
            Self::Unwritable { file, cause } => (file, format!("not saved: {cause}")),
            Self::Inexact { file, cause } => (file, format!("saved, but not exactly: {cause}")),
            Self::PartlyLoaded { file, cause } => {
                (file, format!("loaded, but not all of it: {cause}"))
            }
            Self::Conflict { file, cause } => (
                file,
                format!("not saved, since another tab or program {cause}; reload to see that"),
            ),
            Self::Replay { file, source } => (file, source.to_string()),
            Self::StoreHeld => {
                return f.write_str("cannot flush from inside a reducer, a read or a transaction");
            }
        };
        write!(f, "{}: {}", OneLine(file), OneLine(&what))
    }
}

impl Error for PersistError {}
