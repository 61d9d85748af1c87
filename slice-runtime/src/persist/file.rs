use super::{PersistError, Storage};
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::time::{Duration, Instant};
use std::{format, vec::Vec};

/// A [`Storage`] in a file, which it keeps to itself for as long as it lives.
///
/// A save goes to `FILE.saving`, which is synced and then renamed. The lock is the operating system's,
/// on `FILE.lock`, so it ends with the process; the empty file stays. On Unix, only the owner can
/// read the files.
#[derive(Debug)]
pub struct FileStorage {
    name: String,
    /// With links resolved, so that every name for the file shares one lock, and a link survives.
    path: PathBuf,
    _lock: File,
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
        let lock = private().create(true).write(true).open(beside(&path, "lock"));
        let lock = lock.map_err(PersistError::io(&name))?;
        take_lock(&lock, &name, patience)?;
        Ok(Self { name, path, _lock: lock })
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
        replace(&self.path, document, || Ok(()))
    }

    /// To `FILE.v1.bak`, or to `FILE.v1.2.bak` and so on if another backup has that name.
    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        let mut path = beside(&self.path, &format!("v{schema}.bak"));
        for copy in 2.. {
            if !path.try_exists()? || fs::read(&path)? == document {
                break;
            }
            path = beside(&self.path, &format!("v{schema}.{copy}.bak"));
        }
        replace(&path, document, || Ok(()))
    }
}

fn beside(path: &Path, extension: &str) -> PathBuf {
    path.with_added_extension(extension)
}

/// The real path of a regular file that may not exist yet, in a folder that does.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let not_a_file = || io::Error::new(ErrorKind::InvalidInput, "not a regular file");
    match fs::symlink_metadata(path) {
        // A link whose target is missing fails here, since its drive may just be unplugged.
        Ok(_) => Some(fs::canonicalize(path)?).filter(|path| path.is_file()).ok_or_else(not_a_file),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let path = std::path::absolute(path)?;
            let (folder, name) = path.parent().zip(path.file_name()).ok_or_else(not_a_file)?;
            let missing = Vec::from_iter(folder.ancestors().take_while(|folder| !folder.exists()));
            fs::create_dir_all(folder)?;
            missing.into_iter().try_for_each(sync_entry)?;
            Ok(fs::canonicalize(folder)?.join(name))
        }
        Err(error) => Err(error),
    }
}

/// Options that make a file which only its owner can read.
pub(super) fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.truncate(false);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

pub(super) fn take_lock(file: &File, name: &str, patience: Duration) -> Result<(), PersistError> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::Error(error)) => return Err(PersistError::io(name)(error)),
            Err(_) if start.elapsed() >= patience => {
                return Err(PersistError::InUse { file: name.into() });
            }
            Err(_) => std::thread::sleep(Duration::from_millis(5)),
        }
    }
}

/// Makes the name of `path` durable. Windows has no way to sync a folder, and needs none.
pub(super) fn sync_entry(path: &Path) -> io::Result<()> {
    match path.parent() {
        Some(folder) if cfg!(unix) => File::open(folder)?.sync_all(),
        _ => Ok(()),
    }
}

/// Replaces a file atomically. `checkpoint` runs between the steps, where the tests make it fail.
fn replace(
    path: &Path,
    bytes: &[u8],
    mut checkpoint: impl FnMut() -> io::Result<()>,
) -> io::Result<()> {
    let temporary = beside(path, "saving");
    let mut steps = || {
        // A crash may have left one, with any permissions.
        fs::remove_file(&temporary).or_else(|error| {
            if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) }
        })?;
        checkpoint()?;
        let mut file = private().create_new(true).write(true).open(&temporary)?;
        checkpoint()?;
        for chunk in bytes.chunks(1 << 20) {
            file.write_all(chunk)?;
            checkpoint()?;
        }
        file.sync_all()?;
        drop(file);
        checkpoint()?;
        fs::rename(&temporary, path)?;
        checkpoint()?;
        sync_entry(path)
    };
    steps().inspect_err(|_| _ = fs::remove_file(&temporary))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::{boxed::Box, vec};

    /// A crash is a panic here, which skips the clean-up as a real one would.
    #[test]
    fn a_failure_or_a_crash_at_any_step_leaves_the_whole_old_file_or_the_whole_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let (path, old, new) = (folder.path().join("state"), b"old", vec![b'n'; (1 << 20) + 1]);
        for crash in [false, true] {
            let survivors = (0..6).map(|failing_step| {
                replace(&path, old, || Ok(())).unwrap();
                let mut steps = 0..;
                let checkpoint = || match steps.next() == Some(failing_step) {
                    true if crash => resume_unwind(Box::new(())),
                    true => Err(ErrorKind::StorageFull.into()),
                    false => Ok(()),
                };
                let result = catch_unwind(AssertUnwindSafe(|| replace(&path, &new, checkpoint)));
                assert!(!matches!(result, Ok(Ok(()))));
                assert!(crash || !beside(&path, "saving").exists());
                fs::read(&path).unwrap()
            });
            assert!(survivors.eq([&old[..]; 5].into_iter().chain([&new[..]])));
        }
    }
}
