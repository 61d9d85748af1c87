//! Keeps chosen slices in a file, and actions in a journal (feature `persist`).
//!
//! Load first, build the state from what was loaded, and then start saving:
//!
//! ```
//! # use slice_runtime::{Store, combine, slice};
//! use slice_runtime::persist::{FileStorage, Persist, Schema};
//! # #[derive(Default, serde::Serialize, serde::Deserialize)] struct Notes(Vec<String>);
//! # #[slice] impl Notes { fn add(&mut self, text: &str) { self.0.push(text.into()) } }
//! # #[derive(Default)] struct Cursor;
//! # #[slice] impl Cursor {}
//! # #[combine] struct App { notes: Notes, cursor: Cursor }
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("notes.json");
//!
//! let mut file = Persist::open(FileStorage::open(&path)?, Schema::default())?;
//! let app = App { notes: file.keep("notes")?.unwrap_or_default(), cursor: Cursor::default() };
//! let store = Store::new(app);
//! let saver = file.start(&store)?;
//!
//! store.dispatch(NotesAction::add("Buy tea"));
//! saver.close()?;
//! assert!(std::fs::read_to_string(&path)?.contains("Buy tea"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod alarm;
mod autosave;
mod backups;
mod disk;
mod document;
mod encode;
mod error;
mod file;
mod file_lock;
mod fingerprint;
mod journal;
mod kept;
mod leaves;
mod load;
mod loss;
mod origins;
mod quota;
mod save;
mod saver;
mod schema;
mod sharing;
mod storage;
mod tracker;

pub use autosave::Autosave;
pub use error::PersistError;
pub use file::FileStorage;
pub use journal::{CompactJournal, Journal, Replayed};
pub use load::Persist;
pub use saver::Saver;
pub use schema::{RawSlices, Schema, Slices};
pub use storage::{MemoryStorage, Storage};

/// The largest file that is read or written: 256 MiB.
pub const MAX_BYTES: usize = 256 << 20;

/// How deep the arrays and objects of one slice may nest.
pub const MAX_DEPTH: usize = 100;
