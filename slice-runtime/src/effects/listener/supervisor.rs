//! What the listeners of one store share: the log, the spawner, and their place in the tree of runs.
//!
//! Each listener has a node there above its runs, and one above its timers. The forks of a run are
//! below that run.

use super::log::Log;
use crate::Slice;
use crate::effects::task::{EffectResult, Failure, Task, catching};
use crate::effects::{AbortHandle, TaskContext, abort::RunTree, lineage::Lineage, lock};
use crate::store::{
    Callback, Cause, MaybeSend, MaybeSync, Mode, StoreError, StoreHandle, SubscriptionHandle,
    WeakHandle,
};
use core::pin::Pin;
use core::task::{Context, Poll};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::{boxed::Box, vec::Vec};

/// The nodes of one listener.
#[derive(Clone)]
pub(super) struct Nodes {
    pub(super) runs: AbortHandle,
    pub(super) timers: AbortHandle,
}

impl Nodes {
    /// It names the listener too.
    pub(super) fn id(&self) -> u64 {
        self.runs.id()
    }

    pub(super) fn cancel_runs(&self) {
        self.runs.abort_children_before(u64::MAX);
        self.timers.abort_children_before(u64::MAX);
    }
}

/// What the supervisor's observer holds. The store drops it with itself, which cancels the tasks.
pub struct Feed<A>(Log<A>, AbortHandle);

impl<A> Drop for Feed<A> {
    fn drop(&mut self) {
        self.1.abort();
    }
}

pub struct Supervisor<S: Slice, M: Mode> {
    pub(super) store: WeakHandle<S, M>,
    pub(super) log: Log<S::Action>,
    root: AbortHandle,
    listeners: Mutex<BTreeMap<u64, Vec<SubscriptionHandle<M>>>>,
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
            if let Cause::Action(action) = cause {
                feed.0.push(action);
            }
        });
        let (context, listeners) = (store.task_context(), Mutex::default());
        Self { store: store.downgrade(), log, root, listeners, spawn, context, _observer }
    }

    pub(super) fn new_nodes(&self) -> Nodes {
        Nodes { runs: self.root.child(), timers: self.root.child() }
    }

    /// The listener is entered before `subscribe` can make it run, so it may remove itself at once.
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
        self.root.abort_children_before(u64::MAX);
    }

    /// Hands `future` to the executor, unless its node is aborted already.
    pub(super) fn spawn<F>(self: &Arc<Self>, abort: AbortHandle, lineage: Lineage, future: F)
    where
        F: Future<Output: EffectResult>,
        Supervised<S, M, F>: MaybeSend<M>,
    {
        if !abort.is_aborted() {
            let task = Supervised { supervisor: self.clone(), abort, future: Box::pin(future) };
            self.spawn.call(Task::within(task, self.context.clone(), lineage));
        }
    }
}

pub(super) fn report<S: Slice, M: Mode>(store: &StoreHandle<S, M>, error: Failure) {
    store.report(StoreError::Background { task: "listener", error });
}

/// A task that can be cancelled, reports its failure, and takes its children with it.
pub struct Supervised<S: Slice, M: Mode, F> {
    supervisor: Arc<Supervisor<S, M>>,
    abort: AbortHandle,
    future: Pin<Box<F>>,
}

impl<S: Slice, M: Mode, F: Future<Output: EffectResult>> Future for Supervised<S, M, F> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        // Held for the whole poll, so that an effect can count on its store.
        let Some(store) = self.supervisor.store.upgrade().filter(|_| !self.abort.poll_aborted(cx))
        else {
            return Poll::Ready(());
        };
        match catching(|| self.future.as_mut().poll(cx).map(EffectResult::into_result)) {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(Ok(()))) => {}
            Ok(Poll::Ready(Err(error))) | Err(error) => report(&store, error),
        }
        Poll::Ready(())
    }
}

impl<S: Slice, M: Mode, F> Drop for Supervised<S, M, F> {
    fn drop(&mut self) {
        self.abort.abort_and_detach();
    }
}
