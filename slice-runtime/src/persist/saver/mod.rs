//! The thread that drives an [`Autosave`].

use super::{Autosave, PersistError, alarm::Alarm};
use crate::Slice;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::{fmt, task::Poll};
use std::task::{Wake, Waker};
use std::thread::{self, JoinHandle, Thread};
use std::time::Instant;
use std::{boxed::Box, io, sync::Arc};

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

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

fn drive(autosave: &dyn Driven, alarm: &Alarm, is_stopped: &AtomicBool) {
    let (waker, mut due) = (Waker::from(Arc::new(Unpark(thread::current()))), None);
    while !is_stopped.load(SeqCst) {
        if let Poll::Ready(delay) = alarm.poll(&waker) {
            // A delay beyond the clock's range means never.
            due = due.into_iter().chain(Instant::now().checked_add(delay)).min();
        }
        match due.map(|due| due.saturating_duration_since(Instant::now())) {
            None => thread::park(),
            Some(rest) if !rest.is_zero() => thread::park_timeout(rest),
            Some(_) => {
                due = None;
                autosave.save();
            }
        }
    }
}

/// Saves in the background for as long as it lives, and keeps its store alive meanwhile.
///
/// A background failure goes to the store's error handler, and a failed write is tried again.
/// Dropping the saver flushes; [`close`](Self::close) does so and returns the result.
#[must_use = "dropping the saver stops saving; keep it until the program ends"]
pub struct Saver(Option<Running>);

struct Running {
    autosave: Arc<dyn Driven>,
    is_stopped: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

impl Running {
    fn stop(self) -> Arc<dyn Driven> {
        self.is_stopped.store(true, SeqCst);
        self.thread.thread().unpark();
        // An error handler may drop the saver on the saver's own thread.
        if self.thread.thread().id() != thread::current().id() {
            _ = self.thread.join();
        }
        self.autosave
    }
}

impl Saver {
    pub(super) fn start<S: Slice + Send + Sync>(autosave: Autosave<S>) -> io::Result<Self> {
        let (alarm, autosave, is_stopped) =
            (autosave.alarm(), Arc::new(autosave), Arc::<AtomicBool>::default());
        let shared = (autosave.clone(), is_stopped.clone());
        let thread = thread::Builder::new()
            .name("slice-persist".into())
            .spawn(move || drive(&*shared.0, &alarm, &shared.1))?;
        Ok(Self(Some(Running { autosave, is_stopped, thread })))
    }

    /// Returns once everything dispatched so far is durable.
    ///
    /// # Errors
    ///
    /// Why it is not. Nothing is forgotten, so a later flush may succeed.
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
