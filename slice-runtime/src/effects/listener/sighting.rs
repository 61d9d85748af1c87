//! A condition that is followed from before any run waits for it.

use super::{ListenerContext, Listeners, log::Log};
use crate::effects::lock;
use crate::selector::Inputs;
use crate::store::{MaybeSend, MaybeSync, Mode, SubscriptionHandle, WeakHandle};
use crate::{Selector, Slice};
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_util::task::AtomicWaker;
use std::boxed::Box;
use std::sync::{Arc, Mutex};

/// Remembers when a condition last held. See [`Listeners::track`].
pub struct Sighting<M: Mode> {
    last: Arc<Mutex<Last>>,
    _observer: Arc<Option<SubscriptionHandle<M>>>,
}

/// A position in the log of actions.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Last {
    Never,
    At(u64),
    Now,
}

impl<M: Mode> Clone for Sighting<M> {
    fn clone(&self) -> Self {
        Self { last: self.last.clone(), _observer: self._observer.clone() }
    }
}

impl<S: Slice, M: Mode> Listeners<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Follows `condition` from now on, for [`ListenerContext::until_seen`].
    pub fn track<F, Kind>(&self, condition: F) -> Sighting<M>
    where
        F: Selector<S, Kind, Output = bool>,
        (F, Log<S::Action>): MaybeSend<M>,
    {
        let last = Arc::new(Mutex::new(Last::Never));
        let observer = self.supervisor.store.upgrade().map(|store| {
            store.exclusive(|| {
                let (inputs, last, log) =
                    (condition.inputs(), last.clone(), self.supervisor.log.clone());
                let mut previous = log.end().position();
                if store.view(|view| condition.select(view)) {
                    *lock(&last) = Last::Now;
                }
                store.observe_changes_with((condition, log), move |(condition, log), change| {
                    if change.touches(&inputs) && change.travelled_from().is_none() {
                        let (holds, mut last) = (condition.select(change.view()), lock(&last));
                        *last = match *last {
                            _ if holds => Last::Now,
                            Last::Now => Last::At(previous),
                            earlier => earlier,
                        };
                    }
                    previous = log.end().position();
                })
            })
        });
        Sighting { last, _observer: Arc::new(observer) }
    }
}

impl<S: Slice, M: Mode> ListenerContext<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Waits until a [tracked](Listeners::track) condition has held, at this run's trigger or after
    /// any action since. Unlike [`until`](Self::until), it cannot miss one that came and went.
    pub fn until_seen(&self, condition: &Sighting<M>) -> Seen<M>
    where
        Arc<AtomicWaker>: MaybeSend<M>,
    {
        let waker = Arc::new(AtomicWaker::new());
        let wake =
            self.store().subscribe_with(Inputs::all::<S>(), waker.clone(), |waker, _| waker.wake());
        Seen {
            condition: condition.clone(),
            since: Last::At(self.triggered_at),
            waker,
            _wake: Box::new(wake),
        }
    }
}

/// The future of [`ListenerContext::until_seen`].
#[must_use = "a future does nothing unless it is awaited"]
pub struct Seen<M: Mode> {
    condition: Sighting<M>,
    since: Last,
    waker: Arc<AtomicWaker>,
    _wake: Box<SubscriptionHandle<M>>,
}

impl<M: Mode> Future for Seen<M> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        self.waker.register(cx.waker());
        if *lock(&self.condition.last) >= self.since { Poll::Ready(()) } else { Poll::Pending }
    }
}
