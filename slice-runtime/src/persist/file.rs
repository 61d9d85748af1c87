//! The storage that keeps the state in a file.

use super::backups::{self, BackupReason};
use super::disk::{FileMetadata, replace, resolve};
use super::{PersistError, Storage, file_lock::FileLock};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::{time::Duration, vec::Vec};

/// A [`Storage`] in a file. It locks the file against other writers until it is dropped.
///
/// A save goes to `FILE.saving`, which is synced and then renamed. The lock is the operating
/// system's, on `FILE.lock`, so it ends with the process; the empty file stays. On Unix, the files
/// keep their owner, and others cannot read them.
///
/// ```
#[doc = include_str!("example.txt")]
/// let mut file = Persist::open(FileStorage::open(&path)?, Schema::default())?;
/// let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
/// let saver = file.start(&store)?;
/// store.dispatch(NotesAction::add("Buy tea"));
/// saver.close()?;
/// assert!(std::fs::read_to_string(&path)?.contains("Buy tea"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct FileStorage {
    name: String,
    /// With links resolved, so that every name for the file shares one lock, and a link survives.
    path: PathBuf,
    /// `None` in a read-only folder.
    lock: Option<FileLock>,
    /// How the file looked when it was locked or last written.
    stamp: Option<FileMetadata>,
}

impl FileStorage {
    /// Locks the file at `path`, which need not exist. Missing folders are made.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _first_window = FileStorage::open(&path)?;
    /// assert!(matches!(FileStorage::open(&path), Err(PersistError::InUse { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`PersistError::InUse`] if it is locked already, or an I/O error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, PersistError> {
        Self::open_within(path, Duration::ZERO)
    }

    /// Locks the file at `path`, and waits up to `patience` if another process has it. Use it in a
    /// command-line tool whose runs may overlap.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let storage = FileStorage::open_within(&path, std::time::Duration::from_secs(5))?;
    /// assert_eq!(storage.name(), path.display().to_string());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`PersistError::InUse`] if it is still locked after that time, or an I/O error.
    pub fn open_within(path: impl AsRef<Path>, patience: Duration) -> Result<Self, PersistError> {
        let name = path.as_ref().display().to_string();
        let path = resolve(path.as_ref()).map_err(PersistError::io(&name))?;
        let lock = FileLock::beside(&path, &name, patience)?;
        Ok(Self { name, stamp: FileMetadata::at(&path), path, lock })
    }

    /// Takes the lock if opening could not, since the folder may have become writable meanwhile.
    fn lock(&mut self) -> io::Result<()> {
        if self.lock.is_none() {
            self.lock = FileLock::beside(&self.path, &self.name, Duration::ZERO)
                .map_err(io::Error::other)?;
        }
        Ok(())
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

    /// Replaces the file. If another program has changed it meanwhile, that version is kept as
    /// `FILE.replaced.bak`.
    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        self.lock()?;
        if FileMetadata::at(&self.path) != self.stamp {
            backups::keep_replacement(&self.path)?;
        }
        let written = replace(&self.path, &self.path, document);
        self.stamp = FileMetadata::at(&self.path);
        written.map(drop)
    }

    /// Writes the copy to `FILE.v1.bak` for schema 1, or to `FILE.v1.2.bak` and so on if another
    /// backup has that name.
    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        self.lock()?;
        backups::keep(&self.path, BackupReason::Schema(schema), document)
    }

    /// Removes the backups, and whatever a crash has left of a save or a backup.
    fn remove_backups(&mut self) -> io::Result<()> {
        backups::remove_all(&self.path)
    }
}
