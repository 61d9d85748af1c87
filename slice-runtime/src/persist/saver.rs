//! The thread that saves in the background, for a file of state and for a journal alike.

use super::PersistError;
use crate::sync::lock;
use crate::{Slice, Store, StoreError, Subscription};
use core::{error::Error, fmt};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{boxed::Box, io};

/// The pause after a failed write, which doubles from the first up to the second.
const RETRY: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(30));

/// Tells the thread when to save.
pub(super) struct Alarm {
    delay: Duration,
    schedule: Mutex<Schedule>,
    changed: Condvar,
}

#[derive(Default)]
struct Schedule {
    due: Option<Instant>,
    stopped: bool,
}

impl Alarm {
    pub(super) fn new(delay: Duration) -> Arc<Self> {
        Arc::new(Self { delay, schedule: Mutex::default(), changed: Condvar::new() })
    }

    /// Asks for a save within the delay.
    pub(super) fn ring(&self) {
        self.ring_in(self.delay);
    }

    fn ring_in(&self, delay: Duration) {
        let mut schedule = lock(&self.schedule);
        // A delay beyond the clock's range means never.
        schedule.due =
            [schedule.due, Instant::now().checked_add(delay)].into_iter().flatten().min();
        self.changed.notify_one();
    }

    fn stop(&self) {
        lock(&self.schedule).stopped = true;
        self.changed.notify_one();
    }

    /// Waits until a save is due. False if it was stopped instead.
    fn wait(&self) -> bool {
        let mut schedule = lock(&self.schedule);
        while !schedule.stopped {
            schedule = match schedule.due.map(|due| due.saturating_duration_since(Instant::now())) {
                Some(Duration::ZERO) => return schedule.due.take().is_some(),
                Some(rest) => {
                    self.changed
                        .wait_timeout(schedule, rest)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => self.changed.wait(schedule).unwrap_or_else(PoisonError::into_inner),
            };
        }
        false
    }
}

/// The store, whatever its state.
trait Host: Send + Sync {
    fn is_held(&self) -> bool;
    fn report(&self, error: Box<dyn Error + Send + Sync>);
    fn defer(&self, work: Box<dyn FnOnce() + Send>);
}

impl<S: Slice + Send + Sync> Host for Store<S> {
    fn is_held(&self) -> bool {
        self.is_held()
    }

    fn report(&self, error: Box<dyn Error + Send + Sync>) {
        self.report(StoreError::Background { task: "persist", error });
    }

    fn defer(&self, work: Box<dyn FnOnce() + Send>) {
        self.defer(|_| work());
    }
}

/// Who wants a save.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Background,
    Flush,
}

type Save = dyn FnMut(Occasion) -> Result<(), PersistError> + Send;

struct Job {
    host: Box<dyn Host>,
    alarm: Arc<Alarm>,
    save: Mutex<Box<Save>>,
}

impl Job {
    fn save(&self, occasion: Occasion) -> Result<(), PersistError> {
        lock(&self.save)(occasion)
    }

    /// Gives a failure to the error handler. Says whether trying again could help.
    fn save_and_report(&self) -> bool {
        let (error, transient): (Box<dyn Error + Send + Sync>, _) =
            match catch_unwind(AssertUnwindSafe(|| self.save(Occasion::Background))) {
                Ok(Ok(())) => return false,
                Ok(Err(error @ PersistError::Io { .. })) => (error.into(), true),
                Ok(Err(error)) => (error.into(), false),
                Err(_) => ("saving panicked".into(), true),
            };
        // Saving has to outlive a handler that panics.
        _ = catch_unwind(AssertUnwindSafe(|| self.host.report(error)));
        transient
    }

    fn run(&self) {
        let mut pause = RETRY.0;
        while self.alarm.wait() {
            if self.save_and_report() {
                self.alarm.ring_in(pause);
                pause = RETRY.1.min(pause * 2);
            } else {
                pause = RETRY.0;
            }
        }
    }
}

/// Saves in the background for as long as it lives, and keeps its store alive meanwhile.
///
/// A background failure goes to the store's error handler, and a failed write is tried again.
/// Dropping the saver flushes; [`close`](Self::close) does so and returns the result.
#[must_use = "dropping the saver stops saving; keep it until the program ends"]
pub struct Saver {
    job: Arc<Job>,
    /// Until it is closed.
    running: Option<(JoinHandle<()>, Subscription)>,
}

impl Saver {
    pub(super) fn start<S: Slice + Send + Sync>(
        store: &Store<S>,
        observer: Subscription,
        alarm: Arc<Alarm>,
        save: impl FnMut(Occasion) -> Result<(), PersistError> + Send + 'static,
    ) -> io::Result<Self> {
        let job = Arc::new(Job {
            host: Box::new(store.clone()),
            alarm,
            save: Mutex::new(Box::new(save)),
        });
        let background = job.clone();
        let thread =
            thread::Builder::new().name("slice-persist".into()).spawn(move || background.run())?;
        Ok(Self { job, running: Some((thread, observer)) })
    }

    /// Returns once everything dispatched so far is durable.
    ///
    /// # Errors
    ///
    /// Why it is not. Nothing is forgotten, so a later flush may succeed.
    pub fn flush(&self) -> Result<(), PersistError> {
        if self.job.host.is_held() {
            Err(PersistError::StoreHeld)
        } else {
            self.job.save(Occasion::Flush)
        }
    }

    /// Flushes, stops saving, and releases the file.
    ///
    /// # Errors
    ///
    /// See [`flush`](Self::flush).
    pub fn close(mut self) -> Result<(), PersistError> {
        let running = self.running.take_if(|_| !self.job.host.is_held());
        let _observer = running.map(|running| stop(&self.job, running));
        self.flush()
    }
}

/// Gives back the observer, which has to stay until the last save.
fn stop(job: &Job, (thread, observer): (JoinHandle<()>, Subscription)) -> Subscription {
    job.alarm.stop();
    // An error handler may drop the saver on the saver's own thread.
    if thread.thread().id() != thread::current().id() {
        _ = thread.join();
    }
    observer
}

impl Drop for Saver {
    fn drop(&mut self) {
        if let Some(running) = self.running.take() {
            let job = self.job.clone();
            self.job.host.defer(Box::new(move || {
                let _observer = stop(&job, running);
                job.save_and_report();
            }));
        }
    }
}

impl fmt::Debug for Saver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saver").finish_non_exhaustive()
    }
}
