//! The trait for a place that keeps saved state, and a storage in memory.

use crate::sync::lock;
use core::task::Waker;
use std::sync::{Arc, Mutex};
use std::{collections::BTreeMap, format, io, string::String, vec::Vec};

/// Somewhere to keep the saved state, which is one document of bytes. Implement it for a database
/// or a cloud drive. [`FileStorage`](super::FileStorage) and [`MemoryStorage`] are ready to use.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use std::{collections::HashMap, io};
/// #[derive(Default)]
/// struct Database { rows: HashMap<String, Vec<u8>> }
///
/// impl Storage for Database {
///     fn name(&self) -> String { "the settings table".into() }
///
///     fn read(&mut self, _limit: usize) -> io::Result<Option<Vec<u8>>> {
///         Ok(self.rows.get("state").cloned())
///     }
///
///     fn write(&mut self, document: &[u8]) -> io::Result<()> {
///         self.rows.insert("state".into(), document.into());
///         Ok(())
///     }
///
///     fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
///         self.rows.insert(format!("backup {schema}"), document.into());
///         Ok(())
///     }
/// }
///
/// let mut file = Persist::<Notes>::open(Database::default(), Schema::default())?;
/// let saved: Option<Notes> = file.keep("notes")?;
/// assert!(saved.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Storage: Send + 'static {
    /// Returns what error messages call this storage, such as a path.
    fn name(&self) -> String;

    /// Returns the document, or `None` if none was ever written. Reading may stop after `limit`
    /// bytes.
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

    /// Durably keeps a copy of a document whose schema version is `schema`. It is called before a
    /// migration, and before a save that would drop data which this program does not read.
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

    /// Returns whether others may write the document while the app runs, as a browser's other tabs
    /// do. The default is `false`.
    ///
    /// If they may, each save reads the document first, and overwrites nothing that it has not
    /// seen. Other threads wait for the store during such a save, but nothing keeps other writers
    /// out between its read and its write. So a storage that can tell should fail a `write` if the
    /// document has changed since the `read`.
    fn is_shared(&self) -> bool {
        false
    }

    /// Gives a [shared](Self::is_shared) storage the `waker` to wake whenever someone else may have
    /// written. By default the waker is dropped.
    fn on_change(&mut self, waker: Waker) {
        drop(waker);
    }
}

/// A [`Storage`] in memory, for tests. Clones share the contents, so keep one to see what was
/// saved, or to load it again.
///
/// ```
#[doc = include_str!("example.txt")]
/// let storage = MemoryStorage::default();
/// let mut file = Persist::open(storage.clone(), Schema::default())?;
/// let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
/// let saver = file.start(&store)?;
/// store.dispatch(NotesAction::add("Buy tea"));
/// saver.close()?;
///
/// let mut file = Persist::<Notes>::open(storage.clone(), Schema::default())?;
/// let notes: Notes = file.keep("notes")?.unwrap();
/// assert_eq!(notes.list, ["Buy tea"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MemoryStorage(Arc<Mutex<Contents>>);

#[derive(Debug, Default)]
struct Contents {
    document: Option<Vec<u8>>,
    backups: BTreeMap<u32, Vec<u8>>,
}

impl MemoryStorage {
    /// Creates a storage that already holds `document`, to test how an app loads it. Use `default`
    /// for an empty one.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let storage = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{"notes":{"list":["Tea"]}}}"#);
    /// let mut file = Persist::<Notes>::open(storage, Schema::default())?;
    /// let notes: Notes = file.keep("notes")?.unwrap();
    /// assert_eq!(notes.list, ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with(document: impl Into<Vec<u8>>) -> Self {
        let storage = Self::default();
        lock(&storage.0).document = Some(document.into());
        storage
    }

    /// Returns a copy of the document, or `None` if nothing has been written.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let saver = file.start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.close()?;
    /// assert!(String::from_utf8(storage.document().unwrap())?.contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn document(&self) -> Option<Vec<u8>> {
        lock(&self.0).document.clone()
    }

    /// Returns the latest backup of a document whose schema version was `schema`, if one was made.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let old = r#"{"format":1,"schema":1,"slices":{}}"#;
    /// let storage = MemoryStorage::with(old);
    /// let schema = Schema::version(2).migrate_from(1, |_| Ok(()));
    /// let store = Store::new(Notes::default());
    /// Persist::open(storage.clone(), schema)?.start(&store)?.close()?;
    /// assert_eq!(storage.backup(1).unwrap(), old.as_bytes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
