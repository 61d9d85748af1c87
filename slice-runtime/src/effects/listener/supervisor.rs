//! What the listeners of one store share: the log, the spawner, and their place in the tree of runs.
//!
//! Each listener has a node in that tree. Below it are its timers, and one node for each key, which
//! holds that key's runs. A run's forks are below the run.

use super::{backlog::Backlog, log::Log};
use crate::Slice;
use crate::effects::abort::{RunTree, polling};
use crate::effects::task::{EffectResult, Failure, Origin, Task, catching};
use crate::effects::{AbortHandle, TaskContext, lineage::Lineage, lock, sending::catch_up_soon};
use crate::store::{
    Callback, Cause, MaybeSend, MaybeSync, Mode, StoreError, StoreHandle, SubscriptionHandle,
    WeakHandle,
};
use core::pin::Pin;
use core::task::{Context, Poll};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::{boxed::Box, vec::Vec};

/// A task that is about to be spawned.
pub(super) struct Spawned<A> {
    pub(super) abort: AbortHandle,
    /// `None` for a timer's task, which waits for no actions.
    pub(super) backlog: Option<Arc<Backlog<A>>>,
    pub(super) lineage: Lineage,
    pub(super) origin: Origin,
}

/// The log and the root node, as the supervisor's observer holds them. Dropping the store drops
/// this, which cancels every task.
pub struct Feed<A>(Log<A>, AbortHandle);

impl<A> Drop for Feed<A> {
    fn drop(&mut self) {
        self.1.abort();
    }
}

/// Owns a set of listeners, and spawns and cancels their tasks.
pub struct Supervisor<S: Slice, M: Mode> {
    pub(super) store: WeakHandle<S, M>,
    pub(super) log: Log<S::Action>,
    root: AbortHandle,
    /// The subscriptions of each listener, by the id of its node. Dropping them stops its triggers.
    listeners: Mutex<BTreeMap<u64, Vec<SubscriptionHandle<M>>>>,
    /// The backlog of each task, by the id of its node.
    backlogs: Mutex<BTreeMap<u64, Arc<Backlog<S::Action>>>>,
    spawn: Callback<M, Task<M>>,
    context: TaskContext,
    _observer: SubscriptionHandle<M>,
}

impl<S: Slice, M: Mode> Supervisor<S, M> {
    pub(super) fn new(store: &StoreHandle<S, M>, spawn: Callback<M, Task<M>>) -> Self
    where
        WeakHandle<S, M>: MaybeSync<M>,
        S::Action: Clone + MaybeSend<M>,
        Feed<S::Action>: MaybeSend<M>,
    {
        let (log, root) = (Log::new(), RunTree::root(&store.engine()));
        let feed = Feed(log.clone(), root.clone());
        let _observer = store.observe_actions_with(feed, |feed, cause, _| {
            feed.0.push(if let Cause::Action(action) = cause { Some(action) } else { None });
        });
        let (context, (listeners, backlogs)) = (store.task_context(), Default::default());
        Self { store: store.downgrade(), log, root, listeners, backlogs, spawn, context, _observer }
    }

    /// The node of a new listener. Its id names that listener too.
    pub(super) fn new_node(&self) -> AbortHandle {
        self.root.child()
    }

    pub(super) fn backlog(&self, task: u64) -> Option<Arc<Backlog<S::Action>>> {
        lock(&self.backlogs).get(&task).cloned()
    }

    /// Cancels the children of `node` whose ids are below `end`, and ends the thunks that they await.
    pub(super) fn cancel(&self, node: &AbortHandle, end: u64) {
        node.abort_children_before(end);
        self.catch_up();
    }

    fn catch_up(&self) {
        if let Some(store) = self.store.upgrade() {
            catch_up_soon(&store.engine(), &self.root);
        }
    }

    /// Registers a listener and its subscriptions. It is registered before `subscribe` can make it
    /// run, so that its first run can already remove it.
    pub(super) fn add(
        &self,
        listener: u64,
        subscribe: impl FnOnce() -> Vec<SubscriptionHandle<M>>,
    ) {
        lock(&self.listeners).insert(listener, Vec::new());
        let mut subscriptions = subscribe();
        if let Some(entry) = lock(&self.listeners).get_mut(&listener) {
            entry.append(&mut subscriptions);
        }
    }

    pub(super) fn has(&self, listener: u64) -> bool {
        lock(&self.listeners).contains_key(&listener)
    }

    pub(super) fn remove(&self, listener: u64) {
        let subscriptions = lock(&self.listeners).remove(&listener);
        drop(subscriptions);
    }

    pub(super) fn clear(&self) {
        let listeners = core::mem::take(&mut *lock(&self.listeners));
        drop(listeners);
        self.cancel(&self.root, u64::MAX);
    }

    /// Hands `future` to the executor, unless its node is aborted already.
    pub(super) fn spawn<F>(self: &Arc<Self>, task: Spawned<S::Action>, future: F)
    where
        F: Future<Output: EffectResult>,
        Supervised<S, M, F>: MaybeSend<M>,
    {
        let Spawned { abort, backlog, lineage, origin } = task;
        if abort.is_aborted() {
            return;
        }
        if let Some(backlog) = &backlog {
            lock(&self.backlogs).insert(abort.id(), backlog.clone());
        }
        let task =
            Supervised { supervisor: self.clone(), abort, backlog, future: Box::pin(future) };
        self.spawn.call(Task::within(task, self.context.clone(), lineage, origin));
    }
}

pub(super) fn report<S: Slice, M: Mode>(store: &StoreHandle<S, M>, error: Failure) {
    store.report(StoreError::Background { task: "listener", error });
}

/// Wraps a task so that it can be cancelled, reports its failure, and aborts its children when it
/// is dropped.
pub struct Supervised<S: Slice, M: Mode, F> {
    supervisor: Arc<Supervisor<S, M>>,
    abort: AbortHandle,
    backlog: Option<Arc<Backlog<S::Action>>>,
    future: Pin<Box<F>>,
}

impl<S: Slice, M: Mode, F: Future<Output: EffectResult>> Future for Supervised<S, M, F> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        // The store is held for the whole poll, so that an effect can count on it.
        let Some(store) = self.supervisor.store.upgrade() else { return Poll::Ready(()) };
        if self.abort.poll_aborted(cx) {
            return Poll::Ready(());
        }
        let Self { supervisor, abort, backlog, future } = &mut *self;
        let outcome = catching(|| {
            let _polling = polling(Some(abort.clone()));
            let _awake = backlog.as_ref().map(|backlog| backlog.wake(&supervisor.log));
            future.as_mut().poll(cx).map(EffectResult::into_result)
        });
        match outcome {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(Ok(()))) => {}
            Ok(Poll::Ready(Err(error))) | Err(error) => report(&store, error),
        }
        abort.release_awaited();
        Poll::Ready(())
    }
}

impl<S: Slice, M: Mode, F> Drop for Supervised<S, M, F> {
    fn drop(&mut self) {
        let _backlog = lock(&self.supervisor.backlogs).remove(&self.abort.id());
        self.abort.abort_and_detach();
        self.supervisor.catch_up();
    }
}
