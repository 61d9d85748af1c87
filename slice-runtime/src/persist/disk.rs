//! Makes and replaces files: durably, all at once, and for the right owner.

use super::error::blame;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{format, time::SystemTime, vec::Vec};

pub(super) fn beside(path: &Path, extension: &str) -> PathBuf {
    path.with_added_extension(extension)
}

/// Enough of a file's metadata to notice that it was replaced or edited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FileMetadata {
    pub(super) length: u64,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
}

impl FileMetadata {
    pub(super) fn of(file: &fs::Metadata) -> Self {
        Self {
            length: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            inode: std::os::unix::fs::MetadataExt::ino(file),
        }
    }

    pub(super) fn at(path: &Path) -> Option<Self> {
        path.metadata().ok().as_ref().map(Self::of)
    }
}

/// Makes the file private to its owner if every user has access to it, as a copy from elsewhere may.
pub(super) fn close_to_others(
    #[cfg_attr(not(unix), expect(unused_variables))] file: &File,
) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        if file.metadata()?.permissions().mode() & 0o007 != 0 {
            file.set_permissions(PermissionsExt::from_mode(0o600))?;
        }
    }
    Ok(())
}

/// The real path of a regular file that may not exist yet, in a folder that does.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let not_a_file = || io::Error::new(ErrorKind::InvalidInput, "not a regular file");
    match fs::symlink_metadata(path) {
        // A link whose target is missing fails here, since its drive may just be unplugged.
        Ok(link) if link.is_symlink() && !path.exists() => {
            Err(io::Error::new(ErrorKind::NotFound, "it is a link, and its target is missing"))
        }
        Ok(_) => Some(fs::canonicalize(path)?).filter(|path| path.is_file()).ok_or_else(not_a_file),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let path = std::path::absolute(path)?;
            let (folder, name) = path.parent().zip(path.file_name()).ok_or_else(not_a_file)?;
            let missing = Vec::from_iter(folder.ancestors().take_while(|folder| !folder.exists()));
            fs::create_dir_all(folder).map_err(blame(folder))?;
            for made in missing.into_iter().rev() {
                #[cfg(unix)]
                if let Some(owner) = owner::of_folder(made) {
                    _ = std::os::unix::fs::lchown(made, Some(owner.0), Some(owner.1));
                }
                sync_entry(made).map_err(blame(made))?;
            }
            Ok(fs::canonicalize(folder)?.join(name))
        }
        Err(error) => Err(error),
    }
}

/// Makes a new file that only its owner can read. The owner is that of the file `like`, or else of
/// the folder, so that one run under `sudo` does not lock a user out.
pub(super) fn create(
    path: &Path,
    #[cfg_attr(not(unix), expect(unused_variables))] like: &Path,
) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.open(path)?;
    #[cfg(unix)]
    owner::hand_over(&file, Some(like).filter(|like| *like != path), path);
    Ok(file)
}

/// Gives new files to the right user. Only root can give a file away, so a failure here is the usual
/// case, and is ignored.
#[cfg(unix)]
mod owner {
    use std::fs::{File, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    use std::path::Path;

    /// The user and group of the folder that holds `path`, unless everyone can write there.
    pub(super) fn of_folder(path: &Path) -> Option<(u32, u32)> {
        let folder = path.parent()?.metadata().ok()?;
        (folder.mode() & 0o002 == 0).then(|| (folder.uid(), folder.gid()))
    }

    pub(super) fn hand_over(file: &File, like: Option<&Path>, path: &Path) {
        if let Some(like) = like.and_then(|like| like.metadata().ok()) {
            _ = fchown(file, Some(like.uid()), None);
            // A file that is open to its group and to no one else was shared on purpose.
            if fchown(file, None, Some(like.gid())).is_ok() && like.mode() & 0o007 == 0 {
                _ = file.set_permissions(Permissions::from_mode(0o600 | (like.mode() & 0o060)));
            }
        } else if let Some((user, group)) = of_folder(path) {
            _ = fchown(file, Some(user), Some(group));
        }
    }
}

/// Makes the name of `path` durable, where that can be asked for. Windows has no way to sync a
/// folder, some file systems refuse to, and a folder that cannot be listed cannot be synced.
pub(super) fn sync_entry(path: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    let Some(folder) = path.parent() else { return Ok(()) };
    File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

pub(super) fn remove_if_there(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(blame(path)(error)),
        _ => Ok(()),
    }
}

/// Replaces a file atomically, and returns the new one. See [`create`] for `like`.
pub(super) fn replace(path: &Path, like: &Path, bytes: &[u8]) -> io::Result<File> {
    replace_in_steps(path, like, bytes, || Ok(()))
}

/// Does the work of [`replace`], and calls `between` between its steps so that tests can inject a
/// failure.
fn replace_in_steps(
    path: &Path,
    like: &Path,
    bytes: &[u8],
    mut between: impl FnMut() -> io::Result<()>,
) -> io::Result<File> {
    let temporary = beside(path, "saving");
    // A crash may have left one, with any permissions.
    remove_if_there(&temporary)?;
    let mut write = || {
        between()?;
        let mut file = create(&temporary, like)?;
        between()?;
        for chunk in bytes.chunks(1 << 20) {
            file.write_all(chunk)?;
            between()?;
        }
        file.sync_all()?;
        between().map(|()| file)
    };
    let file = write()
        .map_err(blame(&temporary))
        .and_then(|file| fs::rename(&temporary, path).map_err(blame(path)).map(|()| file))
        .inspect_err(|_| _ = fs::remove_file(&temporary))?;
    between().and_then(|()| sync_entry(path)).map_err(|error| {
        let message = format!("it was replaced, but that may not survive a power cut: {error}");
        blame(path)(io::Error::new(error.kind(), message))
    })?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::{boxed::Box, string::ToString, vec};

    /// A crash is a panic here, which skips the clean-up as a real one would.
    #[test]
    fn a_failure_or_a_crash_at_any_step_leaves_the_whole_old_file_or_the_whole_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let (path, old, new) = (folder.path().join("state"), b"old", vec![b'n'; (1 << 20) + 1]);
        for crash in [false, true] {
            let survivors = (0..6).map(|failing_step| {
                replace(&path, &path, old).unwrap();
                let mut steps = 0..;
                let between = || match steps.next() == Some(failing_step) {
                    true if crash => resume_unwind(Box::new(())),
                    true => Err(ErrorKind::StorageFull.into()),
                    false => Ok(()),
                };
                let result = catch_unwind(AssertUnwindSafe(|| {
                    replace_in_steps(&path, &path, &new, between)
                }));
                assert!(!matches!(result, Ok(Ok(_))));
                if let Ok(Err(error)) = result {
                    assert_eq!(
                        error.to_string().contains("was replaced"),
                        fs::read(&path).unwrap() == new
                    );
                }
                assert!(crash || !beside(&path, "saving").exists());
                fs::read(&path).unwrap()
            });
            assert!(survivors.eq([&old[..]; 5].into_iter().chain([&new[..]])));
        }
    }
}
