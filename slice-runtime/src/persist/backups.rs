//! The backups that are kept beside a state file or a journal.

use super::disk::{beside, remove_if_there, replace, sync_entry};
use super::error::blame;
use std::path::Path;
use std::{fmt, format, fs, io};

/// Why a copy is kept.
#[derive(Clone, Copy, Debug)]
pub(super) enum BackupReason {
    /// The file has this schema version, and is about to be migrated or to lose data that was not read.
    Schema(u32),
    /// Another program has replaced our file with this one.
    Replaced,
    /// The file is a journal that goes on past a line which cannot be replayed.
    Unreplayed,
}

impl fmt::Display for BackupReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Schema(version) => write!(f, "v{version}"),
            Self::Replaced => f.write_str("replaced"),
            Self::Unreplayed => f.write_str("unreplayed"),
        }
    }
}

/// Writes `bytes` to `FILE.REASON.bak`, or to `FILE.REASON.2.bak` and so on if another has that name.
pub(super) fn keep(file: &Path, reason: BackupReason, bytes: &[u8]) -> io::Result<()> {
    let mut path = beside(file, &format!("{reason}.bak"));
    for copy in 2.. {
        if !path.try_exists()? || fs::read(&path).map_err(blame(&path))? == bytes {
            break;
        }
        path = beside(file, &format!("{reason}.{copy}.bak"));
    }
    replace(&path, file, bytes).map(drop)
}

/// Keeps whatever another program has put at `file`, which is about to be overwritten.
pub(super) fn keep_replacement(file: &Path) -> io::Result<()> {
    match fs::read(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Ok(bytes) if bytes.is_empty() => Ok(()),
        bytes => {
            keep(file, BackupReason::Replaced, &bytes.map_err(blame(file))?)?;
            log::warn!(target: "slice_runtime", "another program has replaced {file:?}; its version is kept as a backup");
            Ok(())
        }
    }
}

/// Removes every copy of `file`, and what a crash left of a save or a backup.
pub(super) fn remove_all(file: &Path) -> io::Result<()> {
    let (Some(folder), Some(name)) = (file.parent(), file.file_name()) else { return Ok(()) };
    for entry in fs::read_dir(folder).map_err(blame(folder))? {
        let entry = entry.map_err(blame(folder))?;
        let own_name = entry.file_name();
        let suffix = own_name.as_encoded_bytes().strip_prefix(name.as_encoded_bytes());
        if suffix.and_then(|suffix| str::from_utf8(suffix).ok()).is_some_and(is_copy) {
            remove_if_there(&entry.path())?;
        }
    }
    sync_entry(file)
}

/// Whether the file's name followed by `suffix` names one of our backups or temporary files.
fn is_copy(suffix: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let backup = suffix.strip_suffix(".saving").unwrap_or(suffix);
    let Some(label) = backup.strip_prefix('.').and_then(|rest| rest.strip_suffix(".bak")) else {
        return suffix == ".saving";
    };
    let (reason, copy) = label.split_once('.').unwrap_or((label, "1"));
    let is_version = reason.strip_prefix('v').is_some_and(is_number);
    is_number(copy) && (is_version || matches!(reason, "replaced" | "unreplayed"))
}
