//! Joins a store's history to a connection.

use super::connection::Connection;
use super::history::Timeline;
use super::report::Reporter;
use super::session::Session;
use super::{ActionFilter, DevTools, Shown};
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::sync::lock;
use crate::{Slice, StoreError};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::{Context, Poll, Waker};
use core::{fmt, pin::Pin};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::vec::Vec;

/// Wakes the monitor.
#[derive(Default)]
pub(super) struct Bell {
    waker: Mutex<Option<Waker>>,
    /// Whether the connection is ready for more rows. A commit rings only if it is, so a dispatch
    /// does not pay for a UI that is absent or slow.
    wants_rows: AtomicBool,
}

impl Bell {
    pub(super) fn ring(&self) {
        let waker = lock(&self.waker).take();
        if let Some(waker) = waker {
            waker.wake();
        }
    }
}

/// Records commits into the history. The store owns it as an observer, so the history is dropped
/// with the store.
pub struct Historian<S: Shown> {
    history: Arc<Mutex<Timeline<S>>>,
    hidden: Vec<ActionFilter<S>>,
    _farewell: Farewell,
}

/// Wakes the monitor when it is dropped, just after the history, so that the monitor ends.
struct Farewell(Arc<Bell>);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.ring();
    }
}

/// Sends a store's actions to the DevTools UI, and carries out the UI's commands.
/// [`DevTools::attach`] makes one.
///
/// Spawn it as a future, or call [`serve`](Self::serve) each frame. The future ends when the store
/// is dropped, and does not keep the store alive.
///
/// ```no_run
#[doc = include_str!("example.txt")]
/// # use futures::task::LocalSpawnExt;
/// # let spawner = futures::executor::LocalPool::new().spawner();
/// let store = slice_runtime::LocalStore::new(App::default());
/// let monitor = DevTools::new("My app").attach(&store);
/// spawner.spawn_local(monitor).unwrap();
/// ```
#[must_use = "a monitor does nothing unless it is spawned, or `serve` is called"]
pub struct Monitor<S: Shown, M: Mode>(Option<Running<S, M>>);

/// The parts of a monitor that is connected and whose store is still alive.
struct Running<S: Shown, M: Mode> {
    session: Session<S, M>,
    connection: Connection,
    bell: Arc<Bell>,
}

impl<S: Slice> DevTools<S> {
    /// Connects a `Store` or a `LocalStore` to DevTools, and returns the [`Monitor`] that you must
    /// run on a thread that may use that store. The state of a `LocalStore` need not be `Send`.
    ///
    /// ```no_run
    /// # use slice_runtime::{LocalStore, devtools::DevTools, slice};
    /// # #[derive(Clone, Default, serde::Serialize, serde::Deserialize)] struct App;
    /// # #[slice(serde)] impl App { fn tick(&mut self) {} }
    /// let store = LocalStore::new(App::default());
    /// let mut monitor = DevTools::new("My app").attach(&store);
    /// loop {
    ///     store.dispatch(AppAction::tick());
    ///     monitor.serve();
    /// }
    /// ```
    pub fn attach<M: Mode>(self, store: &StoreHandle<S, M>) -> Monitor<S, M>
    where
        S: Shown + RootState<M>,
        S::Action: MaybeSend<M>,
        Historian<S>: MaybeSend<M>,
    {
        let Self { name, server, max_age, secrets, hidden } = self;
        let bell = Arc::<Bell>::default();
        let connection = Connection::open(name, server, bell.clone()).unwrap_or_else(|error| {
            store.report(StoreError::Background { task: "devtools", error: error.into() });
            None
        });
        let Some(connection) = connection else { return Monitor(None) };
        let session = store.exclusive(|| {
            let history = Arc::new(Mutex::new(Timeline::new(store.snapshot(), max_age)));
            let session =
                Session::new(store.downgrade(), &history, Reporter::new(secrets, max_age));
            let recorder = Historian { history, hidden, _farewell: Farewell(bell.clone()) };
            let bell = bell.clone();
            let observer = store.observe_with(recorder, move |recorder, commit| {
                let is_hidden = commit
                    .action()
                    .is_some_and(|action| recorder.hidden.iter().any(|filter| filter(action)));
                lock(&recorder.history).record(&commit, is_hidden);
                if bell.wants_rows.swap(false, SeqCst) {
                    bell.ring();
                }
            });
            observer.detach();
            session
        });
        Monitor(Some(Running { session, connection, bell }))
    }
}

impl<S: Shown + RootState<M>, M: Mode> Monitor<S, M> {
    /// Carries out the commands that have come from the UI, and sends it what is new. It never
    /// waits, so a loop that has no executor can call it each frame.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// # let store = slice_runtime::LocalStore::new(App::default());
    /// # fn draw(_: &App) {}
    /// let mut monitor = DevTools::new("My game").attach(&store);
    /// loop {
    ///     monitor.serve();
    ///     store.read(draw);
    /// }
    /// ```
    pub fn serve(&mut self) {
        _ = Pin::new(self).poll(&mut Context::from_waker(Waker::noop()));
    }
}

impl<S: Shown + RootState<M>, M: Mode> Future for Monitor<S, M> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Some(Running { session, connection, bell }) = &mut self.0 else {
            return Poll::Ready(());
        };
        *lock(&bell.waker) = Some(cx.waker().clone());
        while let Some(command) = connection.receive() {
            match command {
                Ok(command) => session.obey(command),
                Err(complaint) => session.complaint = Some(complaint),
            }
        }
        if connection.is_ready() {
            bell.wants_rows.store(true, SeqCst);
            // A panic, such as a redactor's, ends only the current connection.
            match catch_unwind(AssertUnwindSafe(|| session.news())) {
                Ok(messages) => connection.send(messages.unwrap_or_default()),
                Err(_) => connection.hang_up(),
            }
        }
        if !session.is_over() {
            return Poll::Pending;
        }
        self.0 = None;
        Poll::Ready(())
    }
}

impl<S: Shown, M: Mode> Unpin for Monitor<S, M> {}

impl<S: Shown, M: Mode> fmt::Debug for Monitor<S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}
