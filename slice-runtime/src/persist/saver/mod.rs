//! Drives an [`Autosave`] in the background: on a thread, or with a page's timers.

#[cfg_attr(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)), path = "page.rs")]
mod thread;

use super::{Autosave, PersistError};
use crate::Slice;
use core::fmt;
use std::{boxed::Box, io, sync::Arc};
use thread::Pacer;

/// An [`Autosave`] with the type of its state erased, so that `Saver` is not generic.
trait Driven: Send + Sync {
    fn save(&self);
    fn flush(&self) -> Result<(), PersistError>;
    fn remove_backups(&self) -> Result<(), PersistError>;
    fn close(self: Arc<Self>) -> Result<(), PersistError>;
    fn is_held(&self) -> bool;
    fn defer(&self, work: Box<dyn FnOnce() + Send>);
}

impl<S: Slice + Send + Sync> Driven for Autosave<S> {
    fn save(&self) {
        self.save();
    }

    fn flush(&self) -> Result<(), PersistError> {
        self.flush()
    }

    fn remove_backups(&self) -> Result<(), PersistError> {
        self.remove_backups()
    }

    fn close(self: Arc<Self>) -> Result<(), PersistError> {
        // The saving thread still holds a reference if an error handler closes the saver on that thread.
        Arc::try_unwrap(self).map_or_else(|shared| Self::flush(&shared), Self::close)
    }

    fn is_held(&self) -> bool {
        self.store().is_held()
    }

    fn defer(&self, work: Box<dyn FnOnce() + Send>) {
        self.store().defer(|_| work());
    }
}

/// Saves a store in the background until it is dropped, and keeps that store alive.
/// [`Persist::start`](super::Persist::start) makes one, as does a journal's `start`.
///
/// A background failure goes to the store's error handler, and a failed write is tried again.
/// Dropping the saver saves what is unsaved. [`close`](Self::close) does so too, and returns the
/// result. In a browser it also saves when the page is hidden or left.
///
/// ```
#[doc = include_str!("../example.txt")]
/// # let mut file = Persist::open(storage.clone(), Schema::default())?;
/// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
/// let saver = file.start(&store)?;
/// store.dispatch(NotesAction::add("Buy tea"));
/// drop(saver);
/// assert!(saved_text().contains("Buy tea"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "dropping the saver stops saving; keep it until the program ends, or call `detach`"]
pub struct Saver(Option<Saving>);

struct Saving {
    autosave: Arc<dyn Driven>,
    driver: Pacer,
}

impl Saving {
    fn stop(self) -> Arc<dyn Driven> {
        self.driver.stop();
        self.autosave
    }
}

impl Saver {
    pub(in crate::persist) fn start<S: Slice + Send + Sync>(
        autosave: Autosave<S>,
    ) -> io::Result<Self> {
        let (alarm, autosave) = (autosave.alarm(), Arc::new(autosave));
        Ok(Self(Some(Saving { driver: Pacer::start(autosave.clone(), alarm)?, autosave })))
    }

    /// Keeps saving for as long as the program runs, as a page needs once its `main` has returned.
    /// Elsewhere, prefer [`close`](Self::close): a process that ends saves nothing more.
    ///
    /// ```no_run
    #[doc = include_str!("../example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// file.start(&store)?.detach();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn detach(self) {
        core::mem::forget(self);
    }

    /// Saves now, and returns once everything dispatched so far is durable. Call it before you tell
    /// the user that their work is saved.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let saver = file.start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.flush()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state could not be saved. Inside a read or a transaction, that is
    /// [`PersistError::StoreHeld`]. No change is forgotten, so a later flush may succeed.
    pub fn flush(&self) -> Result<(), PersistError> {
        self.0.iter().try_for_each(|running| running.autosave.flush())
    }

    /// Flushes, and then removes every older copy of the state: the backups, and the actions in a
    /// [`CompactJournal`](super::CompactJournal). Call it after a logout.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// # let storage = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{}}"#);
    /// # let file = Persist::open(storage.clone(), Schema::version(2).migrate_from(1, |_| Ok(())))?;
    /// # let store = Store::new(Notes::default());
    /// let saver = file.start(&store)?;
    /// assert!(storage.backup(1).is_some()); // The migration has made it.
    /// saver.remove_backups()?;
    /// assert!(storage.backup(1).is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a copy may be left. A plain [`Journal`](super::Journal) always refuses.
    pub fn remove_backups(&self) -> Result<(), PersistError> {
        self.0.iter().try_for_each(|running| running.autosave.remove_backups())
    }

    /// Saves what is unsaved, stops saving, and releases the file. Call it before the app exits,
    /// since `std::process::exit` runs no destructor.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let saver = file.start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.close()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state could not be saved. Inside a read or a transaction, that is
    /// [`PersistError::StoreHeld`].
    pub fn close(mut self) -> Result<(), PersistError> {
        let running = self.0.take_if(|running| !running.autosave.is_held());
        running.ok_or(PersistError::StoreHeld)?.stop().close()
    }
}

impl Drop for Saver {
    fn drop(&mut self) {
        if let Some(running) = self.0.take() {
            running.autosave.clone().defer(Box::new(|| drop(running.stop())));
        }
    }
}

impl fmt::Debug for Saver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saver").finish_non_exhaustive()
    }
}
