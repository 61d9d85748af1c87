//! Starts a run and leaves it to an executor.

use super::host::Host;
use super::{Run, RunsOn};
use crate::effects::task::Origin;
use crate::effects::{AbortHandle, Task, abort::RunTree, lineage::Lineage, lock};
use crate::store::{Callback, MaybeSend, MaybeSync, Mode, ScopeHandle, StoreBuilder, StoreHandle};
use crate::{Slice, StoreError};
use core::panic::Location;
use std::sync::{Arc, Mutex};

/// The attachment in which a store keeps the function from [`StoreBuilder::executor`].
type Executor<M> = Arc<Mutex<Option<Callback<M, Task<M>>>>>;

impl<S: Slice, M: Mode> StoreBuilder<S, M> {
    /// Tells the store how [`spawn`](StoreHandle::spawn) hands a thunk to your executor, for
    /// example `|task| drop(tokio::spawn(task))`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let (sender, tasks) = std::sync::mpsc::channel();
    /// let store = Store::builder(User::default()).executor(move |task| sender.send(task).unwrap()).build();
    ///
    /// store.spawn(UserAction::fetch(7));
    /// block_on(tasks.recv().unwrap());
    /// assert_eq!(store.select(User::name), Status::Ready("Ada".into()));
    /// ```
    pub fn executor(self, spawn: impl Fn(Task<M>) + MaybeSync<M>) -> Self
    where
        Executor<M>: MaybeSend<M>,
    {
        let spawn = Callback::new(spawn, |spawn, task| spawn(task));
        self.setup(|store| *lock(&store.attachment::<Executor<M>>()) = Some(spawn))
    }
}

fn start<H, T: RunsOn<H, Route>, Route>(host: &H, thunk: T, abort: AbortHandle) -> Run<T::Future> {
    let mut run = Run::new(host, thunk, abort);
    T::__start(&mut run.future);
    run
}

#[track_caller]
fn spawn<H: Host, T: RunsOn<H, Route>, Route>(host: &H, thunk: T) -> AbortHandle
where
    Run<T::Future>: MaybeSend<H::Mode>,
    Executor<H::Mode>: MaybeSend<H::Mode>,
{
    let engine = host.engine();
    let executor = lock(&engine.attachment::<Executor<H::Mode>>()).clone();
    let executor = executor
        .expect("`spawn` needs an executor; give one with `Store::builder(state).executor(...)`");
    let abort = RunTree::root(&engine);
    match Lineage::current().descend() {
        Ok(Some(lineage)) => {
            let run = start(host, thunk, abort.clone());
            let origin = Origin { kind: "the thunk spawned", at: Location::caller() };
            executor.call(Task::within(run, engine.shared_attachment(), lineage, origin));
        }
        Ok(None) => abort.abort(),
        Err(error) => {
            abort.abort();
            engine.report(StoreError::Background { task: "thunk", error });
        }
    }
    abort
}

macro_rules! spawn_on {
    ($handle:ident) => {
        impl<S: Slice, M: Mode> $handle<S, M> {
            /// Dispatches a thunk's `pending` action now, and returns the future that does the
            /// rest. Use it in place of [`run`](Self::run), which waits for the first poll, when
            /// the state must show `Loading` at once.
            ///
            /// ```
            #[doc = include_str!("example.txt")]
            /// let store = Store::new(User::default());
            /// let request = store.start(UserAction::fetch(7));
            /// assert!(store.select(User::name).is_loading());
            /// assert_eq!(block_on(request).unwrap(), "Ada");
            /// ```
            pub fn start<T: RunsOn<Self, Route>, Route>(&self, thunk: T) -> Run<T::Future> {
                start(self, thunk, RunTree::root(&self.engine()))
            }

            /// Starts a [`Thunk`](super::Thunk) now, and leaves it to the store's
            /// [executor](StoreBuilder::executor). Use it where you cannot await, as in a click
            /// handler.
            ///
            /// The result arrives only through the thunk's actions. The returned handle can abort
            /// the thunk, and dropping it does nothing.
            ///
            /// ```
            #[doc = include_str!("example.txt")]
            /// # let (sender, tasks) = std::sync::mpsc::channel();
            /// # let spawn = move |task| sender.send(task).unwrap();
            /// let store = Store::builder(User::default()).executor(spawn).build();
            /// store.spawn(UserAction::fetch(7));
            /// assert!(store.select(User::name).is_loading());
            /// # block_on(tasks.recv().unwrap());
            /// ```
            ///
            /// # Panics
            ///
            /// If the store has no executor.
            #[track_caller]
            pub fn spawn<T: RunsOn<Self, Route>, Route>(&self, thunk: T) -> AbortHandle
            where
                Self: Host<Mode = M>,
                Run<T::Future>: MaybeSend<M>,
                Executor<M>: MaybeSend<M>,
            {
                spawn(self, thunk)
            }
        }
    };
}

spawn_on!(StoreHandle);
spawn_on!(ScopeHandle);
