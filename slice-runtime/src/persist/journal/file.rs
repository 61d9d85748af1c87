//! A journal's file, open for writing.

use crate::persist::disk::{create, replace, resolve, sync_entry};
use crate::persist::{PersistError, file_lock::FileLock};
use crate::wire::log::End;
use crate::wire::marker::{FORMAT, PREFIX};
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::{format, time::Duration};

#[derive(Debug)]
pub(super) struct JournalFile {
    pub(super) name: String,
    pub(super) file: File,
    path: PathBuf,
    /// Where the last whole line or transaction ends.
    length: u64,
    /// Lines that are not durable yet.
    unwritten: String,
    has_format: bool,
    _locks: [Option<FileLock>; 2],
}

impl JournalFile {
    pub(super) fn open(path: &Path, must_be_new: bool) -> Result<Self, PersistError> {
        let name = path.display().to_string();
        let open = || {
            let path = resolve(path)?;
            match must_be_new && path.exists() {
                true => Err(io::Error::new(ErrorKind::AlreadyExists, "it exists already")),
                false => Ok(path),
            }
        };
        let path = open().map_err(PersistError::io(&name))?;
        let lock = FileLock::beside(&path, &name, Duration::ZERO)?;
        let file = match create(&path, &path) {
            Err(_) if !must_be_new && path.exists() => {
                OpenOptions::new().read(true).write(true).open(&path)
            }
            made => made.and_then(|file| sync_entry(&path).map(|()| file)),
        };
        let file = file.map_err(PersistError::io(&name))?;
        // Earlier versions lock the file itself. On Unix that does not hinder its readers.
        let own_lock = cfg!(unix).then(|| {
            let file = file.try_clone().map_err(PersistError::io(&name))?;
            FileLock::take(file, &path, &name, Duration::ZERO, File::try_lock)
        });
        let _locks = [lock, own_lock.transpose()?];
        Ok(Self {
            name,
            file,
            path,
            length: 0,
            unwritten: String::new(),
            has_format: false,
            _locks,
        })
    }

    pub(super) fn continue_at(&mut self, end: End) {
        (self.length, self.has_format) = (end.offset, end.has_format);
        self.unwritten = if end.lacks_newline { "\n" } else { "" }.into();
    }

    /// Its length once all is written.
    pub(super) fn len(&self) -> u64 {
        self.length + self.unwritten.len() as u64
    }

    /// Adds a line that is in format 1 too.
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

    pub(super) fn sync(&mut self) -> Result<(), PersistError> {
        if !self.unwritten.is_empty() {
            let mut append = || {
                // Cuts off a torn end, or what a failed write left.
                self.file.set_len(self.length)?;
                self.file.seek(SeekFrom::Start(self.length))?;
                self.file.write_all(self.unwritten.as_bytes())?;
                self.file.sync_data()
            };
            append().map_err(PersistError::io(&self.name))?;
            self.length += core::mem::take(&mut self.unwritten).len() as u64;
        }
        Ok(())
    }

    /// Replaces everything by one line, all at once. After a failure, only this may be called again.
    pub(super) fn restart_with(&mut self, checkpoint: &str) -> Result<(), PersistError> {
        let text = [&header(), "\n", checkpoint, "\n"].concat();
        self.file = replace(&self.path, &self.path, text.as_bytes())
            .map_err(PersistError::io(&self.name))?;
        // It is on the old file, which would stay on the disk for as long as it is open.
        self._locks[1] = None;
        self.continue_at(End { offset: text.len() as u64, lacks_newline: false, has_format: true });
        Ok(())
    }
}

fn header() -> String {
    format!(r#"{{"type":"{PREFIX}format","payload":{FORMAT}}}"#)
}
