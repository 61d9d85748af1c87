use super::ListenerContext;
use super::log::Cursor;
use super::pacing::{Effect, EffectRun, Overlap, Pace, Sleep};
use super::supervisor::{Nodes, Supervised, Supervisor, report};
use crate::Slice;
use crate::effects::task::{EffectResult, Failure, Task, Timer, catching};
use crate::selector::Inputs;
use crate::store::{
    Callback, CallbackMut, MaybeSend, MaybeSync, Mode, StoreHandle, SubscriptionHandle, WeakHandle,
};
use core::{pin::Pin, time::Duration};
use std::{boxed::Box, sync::Arc, vec::Vec};

/// Takes the next trigger: a value for the effect, and the position in the log just after it.
type Source<S, M, T> = CallbackMut<M, (), Option<(T, Cursor<<S as Slice>::Action>)>>;

/// A listener that still needs its effect, which will get a `T`. `ASYNC` is set by the options
/// that only make sense for [`spawn`](Self::spawn).
#[must_use = "a listener does nothing until `call` or `spawn` gives it an effect"]
pub struct Listener<S: Slice, M: Mode, T: 'static, const ASYNC: bool = false> {
    supervisor: Arc<Supervisor<S, M>>,
    source: Source<S, M, T>,
    observer: Option<SubscriptionHandle<M>>,
    pace: Pace<M>,
    overlap: Overlap,
}

impl<S: Slice, M: Mode, T> Listener<S, M, T>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    pub(super) fn new(
        supervisor: Arc<Supervisor<S, M>>,
        source: Source<S, M, T>,
        observer: Option<SubscriptionHandle<M>>,
    ) -> Self {
        Self { supervisor, source, observer, pace: Pace::Immediate, overlap: Overlap::Runs }
    }

    /// Calls `effect` for each trigger, when the watchers are called. No lock is held.
    pub fn call<F, R>(self, effect: F) -> ListenerHandle<S, M>
    where
        F: FnMut(&StoreHandle<S, M>, T) -> R,
        R: EffectResult,
        (Arc<Supervisor<S, M>>, Source<S, M, T>, F): MaybeSend<M>,
    {
        let nodes = self.supervisor.new_nodes();
        self.subscribe(nodes, effect, |effect, store, value, _| effect(store, value).into_result())
    }
}

impl<S: Slice, M: Mode, T, const ASYNC: bool> Listener<S, M, T, ASYNC>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Makes each run cancel the earlier ones when it starts.
    pub fn latest(self) -> Listener<S, M, T, true> {
        self.overlapping(Overlap::CancelsEarlier)
    }

    /// Ignores the triggers that come while a run is open.
    pub fn first(self) -> Listener<S, M, T, true> {
        self.overlapping(Overlap::IsIgnored)
    }

    fn overlapping(self, overlap: Overlap) -> Listener<S, M, T, true> {
        let Self { supervisor, source, observer, pace, .. } = self;
        Listener { supervisor, source, observer, pace, overlap }
    }

    /// Runs the effect for a trigger only when no other follows within `delay`.
    pub fn debounce<C>(self, timer: C, delay: Duration) -> Listener<S, M, T, true>
    where
        C: Timer + MaybeSync<M>,
        Pin<Box<C::Sleep>>: MaybeSend<M>,
    {
        self.paced(timer, delay, Pace::Debounce)
    }

    /// Runs the effect at most once per `period`: at once for the first trigger, and at the end of
    /// the period for the last of those that came during it.
    pub fn throttle<C>(self, timer: C, period: Duration) -> Listener<S, M, T, true>
    where
        C: Timer + MaybeSync<M>,
        Pin<Box<C::Sleep>>: MaybeSend<M>,
    {
        self.paced(timer, period, Pace::Throttle)
    }

    fn paced<C>(
        self,
        timer: C,
        duration: Duration,
        pace: fn(Sleep<M>) -> Pace<M>,
    ) -> Listener<S, M, T, true>
    where
        C: Timer + MaybeSync<M>,
        Pin<Box<C::Sleep>>: MaybeSend<M>,
    {
        let pace =
            pace(Callback::new(timer, move |timer, ()| Task::new(Box::pin(timer.sleep(duration)))));
        let Self { supervisor, source, observer, overlap, .. } = self;
        Listener { supervisor, source, observer, pace, overlap }
    }

    /// Spawns a run of `effect` for each trigger. Runs overlap, unless [`latest`](Self::latest) or
    /// [`first`](Self::first).
    pub fn spawn<F, Fut>(mut self, effect: F) -> ListenerHandle<S, M>
    where
        F: FnMut(ListenerContext<S, M>, T) -> Fut,
        Fut: Future<Output: EffectResult>,
        (Arc<Supervisor<S, M>>, Source<S, M, T>, Arc<Effect<S, M, T, F>>): MaybeSend<M>,
        Supervised<S, M, EffectRun<S, M, T, F, Fut>>: MaybeSend<M>,
    {
        let nodes = self.supervisor.new_nodes();
        let pace = core::mem::replace(&mut self.pace, Pace::Immediate);
        let effect =
            Effect::new(self.supervisor.clone(), nodes.clone(), effect, pace, self.overlap);
        self.subscribe(nodes, Arc::new(effect), |effect, _, value, cursor| {
            effect.trigger(value, cursor)
        })
    }

    fn subscribe<E>(
        self,
        nodes: Nodes,
        effect: E,
        run: impl Fn(&mut E, &StoreHandle<S, M>, T, Cursor<S::Action>) -> Result<(), Failure>
        + Send
        + 'static,
    ) -> ListenerHandle<S, M>
    where
        (Arc<Supervisor<S, M>>, Source<S, M, T>, E): MaybeSend<M>,
    {
        let (Self { supervisor, source, observer, .. }, id) = (self, nodes.id());
        let subscribe = |store: StoreHandle<S, M>| {
            store.subscribe_with(
                Inputs::all::<S>(),
                (supervisor.clone(), source, effect),
                move |(supervisor, source, effect), store| {
                    // All are taken first. What the effects dispatch then waits for the next round,
                    // where the store's limit on rounds stops a listener that triggers itself for ever.
                    let next = || catching(|| source.call(())).transpose();
                    for trigger in Vec::from_iter(core::iter::from_fn(next))
                        .into_iter()
                        .take_while(|_| supervisor.has(id))
                    {
                        if let Err(error) = trigger.and_then(|(value, cursor)| {
                            catching(|| run(effect, store, value, cursor))?
                        }) {
                            report(store, error);
                        }
                    }
                },
            )
        };
        supervisor.add(id, || {
            supervisor.store.upgrade().map(subscribe).into_iter().chain(observer).collect()
        });
        ListenerHandle { supervisor: Some(supervisor), nodes }
    }
}

/// Keeps a listener. Dropping it removes the listener, and lets the runs that have started finish.
#[must_use = "dropping the handle removes the listener; keep it, or call `detach`"]
pub struct ListenerHandle<S: Slice, M: Mode> {
    supervisor: Option<Arc<Supervisor<S, M>>>,
    nodes: Nodes,
}

impl<S: Slice, M: Mode> ListenerHandle<S, M> {
    /// Cancels this listener's runs, and a trigger that waits for its timer. The listener stays.
    pub fn cancel_runs(&self) {
        self.nodes.cancel_runs();
    }

    /// Keeps the listener until the store is dropped or the listeners are cleared.
    pub fn detach(mut self) {
        self.supervisor = None;
    }
}

impl<S: Slice, M: Mode> Drop for ListenerHandle<S, M> {
    fn drop(&mut self) {
        if let Some(supervisor) = &self.supervisor {
            supervisor.remove(self.nodes.id());
        }
    }
}
