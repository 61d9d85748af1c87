//! Keeps a second writer away from a file, and lets readers in.

use super::PersistError;
use super::disk::{beside, create};
use crate::sync::lock;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{collections::BTreeSet, thread};

/// The files that this process has locked, on a platform that has no file locks.
static HELD: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

#[derive(Debug)]
pub(super) enum FileLock {
    System(File),
    InProcess(PathBuf),
}

impl FileLock {
    /// Locks `FILE.lock`, since on Windows a lock on the file itself would stop its readers. Returns
    /// `None` if the lock file does not exist and the folder is read-only.
    pub(super) fn beside(
        path: &Path,
        name: &str,
        patience: Duration,
    ) -> Result<Option<Self>, PersistError> {
        let lock_path = beside(path, "lock");
        let opened = match create(&lock_path, path) {
            // A network file system may lock only what is open for writing.
            Err(_) if lock_path.exists() => {
                OpenOptions::new().write(true).open(&lock_path).or_else(|_| File::open(&lock_path))
            }
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
                ) =>
            {
                return Ok(None);
            }
            made => made,
        };
        let file = opened.map_err(PersistError::io(lock_path.display()))?;
        Self::take(file, &lock_path, name, patience, File::try_lock).map(Some)
    }

    pub(super) fn take(
        file: File,
        path: &Path,
        name: &str,
        patience: Duration,
        try_lock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, PersistError> {
        let start = Instant::now();
        loop {
            match try_lock(&file) {
                Ok(()) => return Ok(Self::System(file)),
                Err(TryLockError::Error(error)) if error.kind() != ErrorKind::Unsupported => {
                    return Err(PersistError::io(path.display())(error));
                }
                Err(TryLockError::Error(_)) if lock(&HELD).insert(path.into()) => {
                    return Ok(Self::InProcess(path.into()));
                }
                Err(_) if start.elapsed() >= patience => {
                    return Err(PersistError::InUse { file: name.into() });
                }
                Err(_) => thread::sleep(Duration::from_millis(5)),
            }
        }
    }
}

impl Drop for FileLock {
    fn drop(&mut self) {
        match self {
            // Closing is not enough: a child process that is just starting shares the open file.
            Self::System(file) => _ = file.unlock(),
            Self::InProcess(path) => _ = lock(&HELD).remove(path),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn take(
        path: &Path,
        try_lock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<FileLock, PersistError> {
        FileLock::take(File::create(path).unwrap(), path, "state", Duration::ZERO, try_lock)
    }

    #[test]
    fn without_system_locks_a_file_opens_once_in_a_process() {
        let folder = tempfile::tempdir().unwrap();
        let take = || {
            take(&folder.path().join("lock"), |_| {
                Err(TryLockError::Error(ErrorKind::Unsupported.into()))
            })
        };
        let first = take().unwrap();
        assert!(matches!(take(), Err(PersistError::InUse { .. })));
        drop(first);
        take().unwrap();
    }

    #[test]
    fn a_lock_ends_while_a_copy_of_its_file_is_open() {
        let folder = tempfile::tempdir().unwrap();
        let take = || take(&folder.path().join("lock"), File::try_lock);
        let first = take().unwrap();
        let FileLock::System(file) = &first else { panic!("this platform has locks") };
        let _inherited = file.try_clone().unwrap();
        drop(first);
        take().unwrap();
    }
}
