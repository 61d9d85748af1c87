//! What the listeners of one store share: the log, the spawner, and a record of what is running.

use super::log::Log;
use super::task::{EffectResult, Failure, Task, catching};
use crate::Slice;
use crate::effects::{AbortHandle, TaskContext, lock};
use crate::store::{
    Callback, MaybeSend, MaybeSync, Mode, StoreError, StoreHandle, SubscriptionHandle, WeakHandle,
};
use core::ops::RangeBounds;
use core::pin::Pin;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};
use core::task::{Context, Poll};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::{boxed::Box, vec::Vec};

/// Sorts the tasks of one listener together, by age, with children right after their parent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TaskId {
    pub(super) listener: u64,
    pub(super) run: u64,
    /// Zero for the run itself.
    pub(super) child: u64,
}

impl TaskId {
    /// A `run` from here on is a timer of the listener.
    pub(super) const TIMERS: u64 = 1 << 63;

    fn up_to(listener: u64, run: u64) -> core::ops::Range<Self> {
        Self { listener, run: 0, child: 0 }..Self { listener, run, child: 0 }
    }
}

#[derive(Clone, Default)]
pub(super) struct Running(Arc<Mutex<BTreeMap<TaskId, AbortHandle>>>);

impl Running {
    pub(super) fn cancel(&self, range: impl RangeBounds<TaskId>) {
        let cancelled = Vec::from_iter(lock(&self.0).extract_if(range, |_, _| true));
        cancelled.iter().for_each(|(_, abort)| abort.abort());
    }

    pub(super) fn cancel_before(&self, id: TaskId) {
        self.cancel(TaskId::up_to(id.listener, id.run));
    }

    pub(super) fn cancel_listener(&self, listener: u64) {
        self.cancel(TaskId::up_to(listener, u64::MAX));
    }

    pub(super) fn has_run(&self, listener: u64) -> bool {
        lock(&self.0).range(TaskId::up_to(listener, TaskId::TIMERS)).next().is_some()
    }
}

/// What the supervisor's observer holds. The store drops it with itself, which cancels the tasks.
pub struct Feed<A>(Log<A>, Running);

impl<A> Drop for Feed<A> {
    fn drop(&mut self) {
        self.1.cancel(..);
    }
}

pub struct Supervisor<S: Slice, M: Mode> {
    pub(super) store: WeakHandle<S, M>,
    pub(super) log: Log<S::Action>,
    pub(super) running: Running,
    listeners: Mutex<BTreeMap<u64, Vec<SubscriptionHandle<M>>>>,
    spawn: Callback<M, Task<M>>,
    context: TaskContext,
    ids: AtomicU64,
    _observer: SubscriptionHandle<M>,
}

impl<S: Slice, M: Mode> Supervisor<S, M> {
    pub(super) fn new(store: &StoreHandle<S, M>, spawn: Callback<M, Task<M>>) -> Self
    where
        WeakHandle<S, M>: MaybeSync<M>,
        S::Action: Clone + MaybeSend<M>,
        Feed<S::Action>: MaybeSend<M>,
    {
        let (log, running) = (Log::new(), Running::default());
        let _observer = store.observe_with(Feed(log.clone(), running.clone()), |feed, commit| {
            commit.action().into_iter().for_each(|action| feed.0.push(action));
        });
        Self {
            store: store.downgrade(),
            log,
            running,
            listeners: Mutex::default(),
            spawn,
            context: store.task_context(),
            ids: AtomicU64::new(1),
            _observer,
        }
    }

    pub(super) fn next_id(&self) -> u64 {
        self.ids.fetch_add(1, Relaxed)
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
        self.running.cancel(..);
    }

    /// Hands `future` to the executor. A child of a run that has ended is dropped instead.
    pub(super) fn spawn<F>(self: &Arc<Self>, id: TaskId, abort: AbortHandle, future: F)
    where
        F: Future<Output: EffectResult>,
        Supervised<S, M, F>: MaybeSend<M>,
    {
        let mut running = lock(&self.running.0);
        if id.child == 0 || running.contains_key(&TaskId { child: 0, ..id }) {
            running.insert(id, abort.clone());
            drop(running);
            let task = Supervised { supervisor: self.clone(), id, abort, future: Box::pin(future) };
            self.spawn.call(Task::within(task, self.context.clone()));
        }
    }
}

pub(super) fn report<S: Slice, M: Mode>(store: &StoreHandle<S, M>, error: Failure) {
    store.report(StoreError::Background { task: "listener", error });
}

/// A task that can be cancelled, reports its failure, and takes its children with it.
pub struct Supervised<S: Slice, M: Mode, F> {
    supervisor: Arc<Supervisor<S, M>>,
    id: TaskId,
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
        let last = if self.id.child == 0 { TaskId { child: u64::MAX, ..self.id } } else { self.id };
        self.supervisor.running.cancel(self.id..=last);
    }
}
