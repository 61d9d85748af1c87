//! Drives an [`Autosave`] in the background: on a thread, or with a page's timers.

#[cfg_attr(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)), path = "page.rs")]
mod thread;

use super::{Autosave, PersistError};
use crate::Slice;
use core::fmt;
use std::{boxed::Box, io, sync::Arc};
use thread::Pacer;

/// An [`Autosave`], whatever its state.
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
        // The thread still has it if an error handler closes the saver there.
        Arc::try_unwrap(self).map_or_else(|shared| Self::flush(&shared), Self::close)
    }

    fn is_held(&self) -> bool {
        self.store().is_held()
    }

    fn defer(&self, work: Box<dyn FnOnce() + Send>) {
        self.store().defer(|_| work());
    }
}

/// Saves in the background for as long as it lives, and keeps its store alive meanwhile.
///
/// A background failure goes to the store's error handler, and a failed write is tried again.
/// Dropping the saver flushes; [`close`](Self::close) does so and returns the result. In a browser it
/// also saves when the page is hidden or left.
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
    pub fn detach(self) {
        core::mem::forget(self);
    }

    /// Returns once everything dispatched so far is durable.
    ///
    /// # Errors
    ///
    /// Why it is not, such as [`PersistError::StoreHeld`] inside a read or a transaction. Nothing is
    /// forgotten, so a later flush may succeed.
    pub fn flush(&self) -> Result<(), PersistError> {
        self.0.iter().try_for_each(|running| running.autosave.flush())
    }

    /// See [`Autosave::remove_backups`].
    ///
    /// # Errors
    ///
    /// If a copy may be left.
    pub fn remove_backups(&self) -> Result<(), PersistError> {
        self.0.iter().try_for_each(|running| running.autosave.remove_backups())
    }

    /// Flushes, stops saving, and releases the file.
    ///
    /// # Errors
    ///
    /// See [`flush`](Self::flush).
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
