use super::disk::{beside, remove_if_there, replace, resolve, sync_entry};
use super::{PersistError, Storage, error::blame, file_lock::FileLock};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::time::Duration;
use std::{format, vec::Vec};

/// A [`Storage`] in a file, which it keeps to itself for as long as it lives.
///
/// A save goes to `FILE.saving`, which is synced and then renamed. The lock is the operating system's,
/// on `FILE.lock`, so it ends with the process; the empty file stays. On Unix, the files keep their
/// owner, and others cannot read them.
#[derive(Debug)]
pub struct FileStorage {
    name: String,
    /// With links resolved, so that every name for the file shares one lock, and a link survives.
    path: PathBuf,
    /// `None` in a read-only folder.
    lock: Option<FileLock>,
}

impl FileStorage {
    /// Locks the file at `path`, which need not exist. Missing folders are made.
    ///
    /// # Errors
    ///
    /// [`PersistError::InUse`] if it is locked already, or an I/O error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, PersistError> {
        Self::open_within(path, Duration::ZERO)
    }

    /// The same, but waits up to `patience` for another process to finish.
    ///
    /// # Errors
    ///
    /// See [`open`](Self::open).
    pub fn open_within(path: impl AsRef<Path>, patience: Duration) -> Result<Self, PersistError> {
        let name = path.as_ref().display().to_string();
        let path = resolve(path.as_ref()).map_err(PersistError::io(&name))?;
        let lock = FileLock::beside(&path, &name, patience)?;
        Ok(Self { name, path, lock })
    }

    fn replace(&mut self, path: &Path, document: &[u8]) -> io::Result<()> {
        // The folder may have become writable.
        if self.lock.is_none() {
            self.lock = FileLock::beside(&self.path, &self.name, Duration::ZERO)
                .map_err(io::Error::other)?;
        }
        replace(path, &self.path, document).map(drop)
    }
}

impl Storage for FileStorage {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn read(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => file?,
        };
        let size = usize::try_from(file.metadata()?.len()).ok().filter(|&size| size < limit);
        let mut bytes = Vec::with_capacity(size.ok_or(ErrorKind::FileTooLarge)?);
        file.take(limit as u64).read_to_end(&mut bytes)?;
        Ok(Some(bytes))
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        self.replace(&self.path.clone(), document)
    }

    /// To `FILE.v1.bak`, or to `FILE.v1.2.bak` and so on if another backup has that name.
    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        let mut path = beside(&self.path, &format!("v{schema}.bak"));
        for copy in 2.. {
            if !path.try_exists()? || fs::read(&path).map_err(blame(&path))? == document {
                break;
            }
            path = beside(&self.path, &format!("v{schema}.{copy}.bak"));
        }
        self.replace(&path, document)
    }

    /// Also what a crash left of a save or a backup.
    fn remove_backups(&mut self) -> io::Result<()> {
        let (Some(folder), Some(name)) = (self.path.parent(), self.path.file_name()) else {
            return Ok(());
        };
        for entry in fs::read_dir(folder).map_err(blame(folder))? {
            let entry = entry.map_err(blame(folder))?;
            if entry
                .file_name()
                .as_encoded_bytes()
                .strip_prefix(name.as_encoded_bytes())
                .is_some_and(is_copy)
            {
                remove_if_there(&entry.path())?;
            }
        }
        sync_entry(&self.path)
    }
}

/// Whether a file whose name is the document's and then `suffix` is a copy that was made here.
fn is_copy(suffix: &[u8]) -> bool {
    let backup = suffix.strip_suffix(b".saving").unwrap_or(suffix);
    let version = backup.strip_prefix(b".v").and_then(|rest| rest.strip_suffix(b".bak"));
    suffix == b".saving"
        || version.is_some_and(|version| {
            version
                .split(|byte| *byte == b'.')
                .all(|number| !number.is_empty() && number.iter().all(u8::is_ascii_digit))
        })
}
