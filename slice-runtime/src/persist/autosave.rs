//! Saving that the app drives: what to save and when, without a thread or a clock.

use super::{PersistError, alarm::Alarm};
use crate::store::{
    CallbackMut, MaybeSend, Mode, RootState, Shared, StoreHandle, SubscriptionHandle,
};
use crate::sync::lock;
use crate::{Slice, StoreError};
use core::{error::Error, fmt, future::poll_fn, time::Duration};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::{boxed::Box, vec::Vec};

/// The first and the longest pause before a failed write is tried again. The pause doubles each time.
const RETRY: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(30));

/// What has asked for a save.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Background,
    Flush,
    Close,
    Drop,
    RemoveBackups,
}

/// Writes a state file or a journal.
pub(super) trait Writer<S: Slice> {
    /// Whether a save may dispatch. If so, the whole save runs with the store to itself, so that
    /// nothing comes between its reading of the state and its dispatch.
    fn dispatches(&self) -> bool {
        false
    }

    /// Saves what is unsaved. Whatever it adds to `notices` goes to the error handler, even if it fails.
    fn save<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        occasion: Occasion,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError>;
}

type WriteDocument<S, M> =
    CallbackMut<M, (StoreHandle<S, M>, Occasion), (Result<(), PersistError>, Vec<PersistError>)>;

/// A store with its [`Writer`]. It runs one save at a time, and asks for a retry after a failure.
pub struct SaveJob<S: Slice, M: Mode> {
    store: StoreHandle<S, M>,
    write: Mutex<WriteDocument<S, M>>,
    /// The thread that is inside `write`.
    writer: Mutex<Option<ThreadId>>,
    dispatches: bool,
    pause: Mutex<Duration>,
    alarm: Arc<Alarm>,
    _observer: Mutex<SubscriptionHandle<M>>,
}

impl<S: Slice, M: Mode> SaveJob<S, M> {
    fn write(&self, occasion: Occasion) -> Result<(), PersistError> {
        // A flush is refused while this thread holds the store or is saving, since it would deadlock. A
        // save gets here if the storage's own code dispatches, and a watcher then flushes.
        if self.store.is_held() || *lock(&self.writer) == Some(thread::current().id()) {
            return Err(PersistError::StoreHeld);
        }
        let write = || {
            let mut write = lock(&self.write);
            *lock(&self.writer) = Some(thread::current().id());
            self.alarm.reset();
            let outcome =
                catch_unwind(AssertUnwindSafe(|| write.call((self.store.clone(), occasion))));
            *lock(&self.writer) = None;
            outcome.unwrap_or_else(|panic| resume_unwind(panic))
        };
        let (result, notices) = if self.dispatches { self.store.exclusive(write) } else { write() };
        for notice in notices {
            self.report(notice.into());
        }
        if occasion != Occasion::Background && matches!(result, Err(PersistError::Io { .. })) {
            // This save has cleared the alarm, so ask for the retry that a background save would get.
            self.alarm.ring_in(*lock(&self.pause));
        }
        result
    }

    /// Saves, and gives a failure to the error handler. A failure that may be temporary is tried again.
    fn write_and_report(&self, occasion: Occasion) {
        let (error, may_pass): (Box<dyn Error + Send + Sync>, _) =
            match catch_unwind(AssertUnwindSafe(|| self.write(occasion))) {
                Ok(Ok(())) => {
                    *lock(&self.pause) = RETRY.0;
                    return;
                }
                Ok(Err(error @ (PersistError::Io { .. } | PersistError::StoreHeld))) => {
                    (error.into(), true)
                }
                Ok(Err(error)) => (error.into(), false),
                Err(_) => ("saving panicked".into(), true),
            };
        self.report(error);
        if may_pass {
            let pause = *lock(&self.pause);
            *lock(&self.pause) = RETRY.1.min(pause * 2);
            self.alarm.ring_in(pause);
        }
    }

    fn report(&self, error: Box<dyn Error + Send + Sync>) {
        // Saving has to outlive a handler that panics.
        _ = catch_unwind(AssertUnwindSafe(|| {
            self.store.report(StoreError::Background { task: "persist", error })
        }));
    }
}

/// Saves a `Store` or a `LocalStore` when you tell it to, and keeps that store alive. It starts no
/// thread and reads no clock, so an executor, a browser or a game's loop can drive it.
/// [`Persist::attach`](super::Persist::attach) makes one, as does a journal's `attach`.
///
/// Dropping it saves what is unsaved. [`close`](Self::close) does so too, and returns the result.
///
/// ```
/// # use slice_runtime::{LocalStore, slice, persist::{MemoryStorage, Persist, Schema}};
/// # #[derive(Default, serde::Serialize, serde::Deserialize)] struct Counter(i64);
/// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// # async fn sleep(_: std::time::Duration) {}
/// let mut file = Persist::open(MemoryStorage::default(), Schema::default())?;
/// let store = LocalStore::new(file.keep::<Counter, _>("counter")?.unwrap_or_default());
/// let autosave = file.attach(&store)?;
/// let task = async move {
///     loop {
///         sleep(autosave.due().await).await;
///         autosave.save();
///     }
/// };
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "dropping it stops saving; keep it until the program ends"]
pub struct Autosave<S: Slice, M: Mode = Shared> {
    job: Arc<SaveJob<S, M>>,
    /// Flushes on drop, and is `None` once closed. It is a function pointer because `Drop` cannot
    /// have the bounds that flushing needs, and `new` has them.
    on_drop: Option<fn(&Self)>,
    /// The observer from `with_back_pressure`. It owns the job, so keeping it in the job would make
    /// a cycle.
    back_pressure: Mutex<Option<SubscriptionHandle<M>>>,
}

impl<S: Slice, M: Mode> Autosave<S, M> {
    pub(super) fn new<W: Writer<S> + MaybeSend<M>>(
        store: &StoreHandle<S, M>,
        writer: W,
        observer: SubscriptionHandle<M>,
        alarm: Arc<Alarm>,
    ) -> Self
    where
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        let dispatches = writer.dispatches();
        let write =
            CallbackMut::new(writer, |writer, (store, occasion): (StoreHandle<S, M>, _)| {
                let mut notices = Vec::new();
                (writer.save(&store, occasion, &mut notices), notices)
            });
        let job = SaveJob {
            store: store.clone(),
            write: Mutex::new(write),
            writer: Mutex::new(None),
            dispatches,
            pause: Mutex::new(RETRY.0),
            alarm,
            _observer: Mutex::new(observer),
        };
        let on_drop = |this: &Self| {
            this.job
                .store
                .defer_with(this.job.clone(), |job, _| job.write_and_report(Occasion::Drop))
        };
        Self { job: Arc::new(job), on_drop: Some(on_drop), back_pressure: Mutex::new(None) }
    }

    /// Makes a thread that dispatches while the backlog is too long write that backlog itself, once
    /// it has let go of the store. It then waits for the disk with no lock held, and needs no other
    /// thread to be running.
    pub(super) fn with_back_pressure(self) -> Self
    where
        S: RootState<M>,
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        let observer = self.job.store.observe_changes_with(self.job.clone(), |job, _| {
            if job.alarm.is_overfull() {
                job.store.defer_with(job.clone(), |job, _| {
                    if job.alarm.is_overfull() {
                        job.write_and_report(Occasion::Background);
                    }
                });
            }
        });
        *lock(&self.back_pressure) = Some(observer);
        self
    }

    /// Gives the error handler what loading has found.
    pub(super) fn telling(self, notices: Vec<PersistError>) -> Self {
        for notice in notices {
            self.job.report(notice.into());
        }
        self
    }

    /// Waits until there is something to save, and gives the time within which to call
    /// [`save`](Self::save). One task at a time may wait.
    ///
    /// It resolves again until a save has begun, so it can be a branch of a `select!`. If that keeps
    /// dropping the timer, the times get shorter, and the save begins within three times the first.
    /// For the exact time, pin the whole saving loop outside the `select!`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let autosave = file.attach(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// let delay = futures::executor::block_on(autosave.due());
    /// assert!(delay <= std::time::Duration::from_secs(1));
    /// // Sleep for `delay`, so that more changes can gather, and then:
    /// autosave.save();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn due(&self) -> impl Future<Output = Duration> + Send + use<S, M> {
        let alarm = self.job.alarm.clone();
        poll_fn(move |cx| alarm.poll_open(cx.waker()))
    }

    /// Saves what has changed, if anything. A failure goes to the store's error handler, and a
    /// failed write becomes [`due`](Self::due) again.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let autosave = file.attach(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// autosave.save();
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&self) {
        self.job.write_and_report(Occasion::Background);
    }

    /// Saves now, and returns once everything dispatched so far is durable. Unlike
    /// [`save`](Self::save), it returns a failure to the caller.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let autosave = file.attach(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// autosave.flush()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state could not be saved. Inside a read or a transaction, that is
    /// [`PersistError::StoreHeld`]. No change is forgotten, so a later flush may succeed.
    pub fn flush(&self) -> Result<(), PersistError> {
        self.job.write(Occasion::Flush)
    }

    /// Flushes, and then removes every older copy of the state: the backups, and the actions
    /// in a [`CompactJournal`](super::CompactJournal). Call it after a logout.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let storage = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{}}"#);
    /// # let file = Persist::open(storage.clone(), Schema::version(2).migrate_from(1, |_| Ok(())))?;
    /// # let store = Store::new(Notes::default());
    /// let autosave = file.attach(&store)?;
    /// assert!(storage.backup(1).is_some()); // The migration has made it.
    /// autosave.remove_backups()?;
    /// assert!(storage.backup(1).is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a copy may be left. A plain [`Journal`](super::Journal) always refuses.
    pub fn remove_backups(&self) -> Result<(), PersistError> {
        self.job.write(Occasion::RemoveBackups)
    }

    /// Saves what is unsaved, stops saving, and releases the file. Call it before the app exits, to
    /// learn whether the last save worked.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let autosave = file.attach(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// autosave.close()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state could not be saved. Inside a read or a transaction, that is
    /// [`PersistError::StoreHeld`].
    pub fn close(mut self) -> Result<(), PersistError> {
        self.on_drop.take_if(|_| !self.job.store.is_held());
        self.job.write(Occasion::Close)
    }

    pub(super) fn store(&self) -> &StoreHandle<S, M> {
        &self.job.store
    }

    pub(super) fn alarm(&self) -> Arc<Alarm> {
        self.job.alarm.clone()
    }
}

impl<S: Slice, M: Mode> Drop for Autosave<S, M> {
    fn drop(&mut self) {
        if let Some(on_drop) = self.on_drop {
            on_drop(self);
        }
    }
}

impl<S: Slice, M: Mode> fmt::Debug for Autosave<S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Autosave").finish_non_exhaustive()
    }
}
