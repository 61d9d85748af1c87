//! A journal's file, open for writing.

use crate::persist::backups::{self, BackupReason};
use crate::persist::disk::{FileMetadata, close_to_others, create, replace, resolve, sync_entry};
use crate::persist::{PersistError, file_lock::FileLock};
use crate::wire::log::End;
use crate::wire::marker::{FORMAT, PREFIX};
use core::hash::Hasher;
use std::fs::{File, OpenOptions};
use std::hash::DefaultHasher;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::{format, time::Duration, vec::Vec};

/// The contents of a journal that has no action yet. This odd white space tells a new journal from a
/// file that something has emptied.
pub(super) const BLANK: &str = " \t \t \n";

#[derive(Debug)]
pub(super) struct JournalFile {
    pub(super) name: String,
    file: File,
    path: PathBuf,
    /// Where the last whole line or transaction ends. `hash` covers all the bytes up to there.
    length: u64,
    hash: DefaultHasher,
    /// How the file looked when it was last read or written.
    stamp: FileMetadata,
    lacks_newline: bool,
    has_format: bool,
    /// Lines that are not durable yet.
    unwritten: String,
    /// Why the file has to be copied before it changes.
    backup: Option<BackupReason>,
    _locks: [Option<FileLock>; 2],
}

impl JournalFile {
    pub(super) fn open(path: &Path, must_be_new: bool) -> Result<Self, PersistError> {
        let name = path.display().to_string();
        let failed = || PersistError::io(&name);
        let path = resolve(path).map_err(failed())?;
        if must_be_new && path.exists() {
            return Err(failed()(io::Error::new(ErrorKind::AlreadyExists, "it exists already")));
        }
        let lock = FileLock::beside(&path, &name, Duration::ZERO)?;
        let file = match create(&path, &path) {
            Err(_) if !must_be_new && path.exists() => open_to_write(&path),
            made => made.and_then(|mut file| {
                file.write_all(BLANK.as_bytes())?;
                file.sync_data()?;
                sync_entry(&path).map(|()| file)
            }),
        };
        let file = file.map_err(failed())?;
        // Earlier versions lock the file itself. On Unix that does not hinder its readers.
        let own_lock = cfg!(unix).then(|| {
            let file = file.try_clone().map_err(failed())?;
            FileLock::take(file, &path, &name, Duration::ZERO, File::try_lock)
        });
        Ok(Self {
            _locks: [lock, own_lock.transpose()?],
            stamp: FileMetadata::of(&file.metadata().map_err(failed())?),
            name,
            file,
            path,
            length: 0,
            hash: DefaultHasher::new(),
            lacks_newline: false,
            has_format: false,
            unwritten: String::new(),
            backup: None,
        })
    }

    /// All that the file holds.
    pub(super) fn contents(&self) -> Result<&File, PersistError> {
        (&self.file).rewind().map_err(PersistError::io(&self.name))?;
        Ok(&self.file)
    }

    /// The whole lines that are durable.
    pub(super) fn written(&self) -> Result<impl Read, PersistError> {
        Ok(self.contents()?.take(self.length))
    }

    /// All lines, as the file will have them.
    pub(super) fn with_unwritten(&self) -> Result<impl Read, PersistError> {
        let newline: &[u8] = if self.lacks_newline { b"\n" } else { b"" };
        Ok(self.written()?.chain(newline).chain(self.unwritten.as_bytes()))
    }

    /// Makes the next line go at `end`, where a replay stopped. The next write cuts off anything after
    /// it.
    pub(super) fn continue_at(&mut self, end: End) -> Result<(), PersistError> {
        self.length = end.offset;
        self.has_format = end.has_format;
        self.lacks_newline = end.lacks_newline;
        self.hash = hash_of(&self.file, self.length).map_err(PersistError::io(&self.name))?;
        Ok(())
    }

    /// The file's length once the unwritten lines are in it.
    pub(super) fn len(&self) -> u64 {
        self.length + self.backlog() as u64
    }

    pub(super) fn backlog(&self) -> usize {
        self.unwritten.len()
    }

    /// Adds a line that format 1 can hold too.
    pub(super) fn push(&mut self, line: &str) {
        self.unwritten.extend([line, "\n"]);
    }

    /// Adds a line that only format 2 has. A journal that needs none stays in format 1.
    pub(super) fn push_marker(&mut self, line: &str) {
        if !core::mem::replace(&mut self.has_format, true) {
            self.push(&header());
        }
        self.push(line);
    }

    pub(super) fn forget_unwritten(&mut self) {
        self.unwritten = String::new();
    }

    pub(super) fn back_up_before_writing(&mut self, reason: BackupReason) {
        self.backup.get_or_insert(reason);
    }

    pub(super) fn remove_backups(&self) -> Result<(), PersistError> {
        backups::remove_all(&self.path).map_err(PersistError::io(&self.name))
    }

    /// Makes sure that the path still leads to this journal's lines, since a sync tool or an editor may
    /// have replaced the file. Returns `false` if the lines are lost.
    ///
    /// Another program's version is overwritten only if `has_news` says that there is something to
    /// write. It is then kept as a backup.
    pub(super) fn reclaim(&mut self, has_news: bool) -> Result<bool, PersistError> {
        if FileMetadata::at(&self.path) == Some(self.stamp) {
            return Ok(true);
        }
        let theirs = open_to_write(&self.path).ok().filter(|file| self.is_copy(file));
        if let Some(file) = theirs {
            return self.switch_to(file).map(|()| true).map_err(PersistError::io(&self.name));
        }
        if !has_news && FileMetadata::at(&self.path).is_some_and(|stamp| stamp.length > 0) {
            let cause = "has replaced the file".into();
            return Err(PersistError::Conflict { file: self.name.clone(), cause });
        }
        if !self.is_copy(&self.file) {
            return Ok(false);
        }
        let restored = backups::keep_replacement(&self.path).and_then(|()| self.copy_anew());
        restored.map(|()| true).map_err(PersistError::io(&self.name))
    }

    /// Whether `file` has the lines that this journal has written.
    fn is_copy(&self, file: &File) -> bool {
        file.metadata().is_ok_and(|found| found.len() == self.stamp.length)
            && hash_of(file, self.length).is_ok_and(|hash| hash.finish() == self.hash.finish())
    }

    fn read_all(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.rewind()?;
        self.file.read_to_end(&mut bytes).map(|_| bytes)
    }

    /// Puts a new file with the same bytes at the path.
    fn copy_anew(&mut self) -> io::Result<()> {
        let bytes = self.read_all()?;
        self.switch_to(replace(&self.path, &self.path, &bytes)?)
    }

    fn switch_to(&mut self, file: File) -> io::Result<()> {
        self.stamp = FileMetadata::of(&file.metadata()?);
        self.file = file;
        // This lock is on the old file, which would stay on the disk for as long as it is open.
        self._locks[1] = None;
        Ok(())
    }

    fn back_up(&mut self) -> io::Result<()> {
        if let Some(reason) = self.backup {
            let bytes = self.read_all()?;
            backups::keep(&self.path, reason, &bytes)?;
            self.backup = None;
        }
        Ok(())
    }

    pub(super) fn sync(&mut self) -> Result<(), PersistError> {
        // Even with nothing to add, cut off what the replay could not read. Otherwise the next replay
        // would report it again.
        let is_tidy =
            self.backup.is_none() && (self.length > 0 || self.stamp.length == BLANK.len() as u64);
        if self.unwritten.is_empty() && is_tidy {
            return Ok(());
        }
        self.append().map_err(PersistError::io(&self.name))
    }

    fn append(&mut self) -> io::Result<()> {
        self.back_up()?;
        if close_to_others(&self.file).is_err() {
            // The file is another user's. A copy belongs to us, if the folder allows one to be
            // made.
            _ = self.copy_anew();
        }
        let is_blank = self.len() == 0;
        let start = if is_blank {
            BLANK
        } else if self.lacks_newline {
            "\n"
        } else {
            ""
        };
        let mut write = || {
            // Cuts off a torn end, or what a failed write left.
            self.file.seek(SeekFrom::Start(self.length))?;
            self.file.set_len(self.length)?;
            self.file.write_all(start.as_bytes())?;
            self.file.write_all(self.unwritten.as_bytes())?;
            self.file.sync_data()
        };
        let written = write();
        self.stamp = FileMetadata::of(&self.file.metadata()?);
        written?;
        if FileMetadata::at(&self.path) != Some(self.stamp) {
            return Err(io::Error::other("another program has replaced the file during a write"));
        }
        if !is_blank {
            for part in [start, &core::mem::take(&mut self.unwritten)] {
                self.hash.write(part.as_bytes());
                self.length += part.len() as u64;
            }
            self.lacks_newline = false;
        }
        Ok(())
    }

    /// Replaces the whole file by `lines`, atomically. After a failure, nothing may be appended until a
    /// call of this has succeeded.
    pub(super) fn restart_with(&mut self, lines: &[&str]) -> Result<(), PersistError> {
        let mut text = header();
        for line in lines {
            text.extend(["\n", line]);
        }
        text.push('\n');
        let mut restart = || {
            self.back_up()?;
            if FileMetadata::at(&self.path) != Some(self.stamp) {
                backups::keep_replacement(&self.path)?;
            }
            self.switch_to(replace(&self.path, &self.path, text.as_bytes())?)
        };
        restart().map_err(PersistError::io(&self.name))?;
        self.hash = DefaultHasher::new();
        self.hash.write(text.as_bytes());
        self.length = text.len() as u64;
        self.lacks_newline = false;
        self.has_format = true;
        self.forget_unwritten();
        Ok(())
    }
}

fn open_to_write(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).open(path)
}

fn hash_of(mut file: &File, length: u64) -> io::Result<DefaultHasher> {
    file.rewind()?;
    let (mut reader, mut hash) = (BufReader::new(file.take(length)), DefaultHasher::new());
    loop {
        let chunk = reader.fill_buf()?;
        if chunk.is_empty() {
            return Ok(hash);
        }
        hash.write(chunk);
        let read = chunk.len();
        reader.consume(read);
    }
}

fn header() -> String {
    format!(r#"{{"type":"{PREFIX}format","payload":{FORMAT}}}"#)
}
