use crate::sync::lock;
use core::task::Waker;
use std::sync::{Arc, Mutex};
use std::{collections::BTreeMap, format, io, string::String, vec::Vec};

/// A place for one document. Implement it to keep state in a database or a cloud drive.
pub trait Storage: Send + 'static {
    /// What error messages call it, such as a path.
    fn name(&self) -> String;

    /// The document, or `None` if none was ever written. Reading may stop after `limit` bytes.
    ///
    /// # Errors
    ///
    /// Any failure. Never answer `None` for one, or the document will be overwritten. A document
    /// that is known to reach the limit may be refused with `ErrorKind::FileTooLarge`.
    fn read(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>>;

    /// Replaces the document, durably and all at once.
    ///
    /// # Errors
    ///
    /// Any failure. A later read must give the whole old document or the whole new one. After
    /// `StorageFull` or `QuotaExceeded`, the write is tried without white space, and then once the
    /// backups have been removed.
    fn write(&mut self, document: &[u8]) -> io::Result<()>;

    /// Durably keeps a copy of a document of the `schema` version, which is about to be migrated, or
    /// to lose what this program does not read.
    ///
    /// # Errors
    ///
    /// Any failure. The document is not replaced then, unless the kind is `StorageFull` or
    /// `QuotaExceeded`, which say that no copy will ever fit.
    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()>;

    /// Removes every copy that [`back_up`](Self::back_up) has made, in any run.
    ///
    /// # Errors
    ///
    /// Any failure. By default it is `Unsupported`, so that nobody takes the copies for gone.
    fn remove_backups(&mut self) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this storage cannot remove its backups"))
    }

    /// Removes the backups to make room, and writes. `None` if they stay.
    #[doc(hidden)]
    fn __write_over_backups(&mut self, document: &[u8]) -> Option<io::Result<()>> {
        self.remove_backups().ok()?;
        Some(self.write(document).map_err(|error| {
            io::Error::new(error.kind(), format!("{error}, though any backups have been removed"))
        }))
    }

    /// Whether others may write the document meanwhile, as a browser's other tabs do. Each save then
    /// reads it first, and overwrites nothing that it has not seen. Other threads wait for the
    /// store during such a save, but nothing keeps other writers out between its read and its write.
    /// A storage that can tell should fail a `write` that another has overtaken since the `read`.
    fn is_shared(&self) -> bool {
        false
    }

    /// Has a shared storage wake `waker` whenever someone else may have written.
    fn on_change(&mut self, waker: Waker) {
        drop(waker);
    }
}

/// A [`Storage`] for tests. Clones share the contents.
#[derive(Clone, Debug, Default)]
pub struct MemoryStorage(Arc<Mutex<Contents>>);

#[derive(Debug, Default)]
struct Contents {
    document: Option<Vec<u8>>,
    backups: BTreeMap<u32, Vec<u8>>,
}

impl MemoryStorage {
    /// A storage that holds `document`. The default one is empty.
    pub fn with(document: impl Into<Vec<u8>>) -> Self {
        let storage = Self::default();
        lock(&storage.0).document = Some(document.into());
        storage
    }

    /// What it holds.
    pub fn document(&self) -> Option<Vec<u8>> {
        lock(&self.0).document.clone()
    }

    /// The backup of a schema version.
    pub fn backup(&self, schema: u32) -> Option<Vec<u8>> {
        lock(&self.0).backups.get(&schema).cloned()
    }
}

impl Storage for MemoryStorage {
    fn name(&self) -> String {
        "memory".into()
    }

    fn read(&mut self, _limit: usize) -> io::Result<Option<Vec<u8>>> {
        Ok(self.document())
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        lock(&self.0).document = Some(document.into());
        Ok(())
    }

    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        lock(&self.0).backups.insert(schema, document.into());
        Ok(())
    }

    fn remove_backups(&mut self) -> io::Result<()> {
        lock(&self.0).backups.clear();
        Ok(())
    }
}
