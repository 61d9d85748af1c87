//! Tracks a condition ahead of time, so that a run can learn whether it has held since the trigger.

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

/// Remembers when a condition was last true, so that [`ListenerContext::until_seen`] cannot miss
/// it. [`Listeners::track`] makes one, and tracking stops when its last clone is dropped.
pub struct Sighting<M: Mode> {
    last: Arc<Mutex<Last>>,
    _observer: Arc<Option<SubscriptionHandle<M>>>,
}

/// When the condition was last true. `At` holds a position in the log of actions. The variants are
/// ordered by time, so one comparison says whether it was true since a trigger.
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
    /// Follows the selector `condition` from now on, so that an effect can ask whether it has been
    /// true at any moment since its trigger. [`ListenerContext::until_seen`] asks that, and has an
    /// example.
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
    /// Waits until a [tracked](Listeners::track) condition has been true, at this run's trigger or
    /// after any action since. Unlike [`until`](Self::until), it cannot miss a condition that
    /// became false again before the task was polled.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let offline = listeners.track(|editor: &Editor| editor.is_offline);
    /// let _resend = listeners.on_change(Editor::text).spawn(move |cx, text| {
    ///     let outage = cx.until_seen(&offline);
    ///     async move {
    ///         outage.await;
    ///         cx.dispatch(EditorAction::uploaded(text));
    ///     }
    /// });
    ///
    /// // The outage is over before the effect is first polled.
    /// store.dispatch(EditorAction::typed('a'));
    /// store.dispatch_all([EditorAction::disconnected(), EditorAction::reconnected()]);
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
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

/// A future that waits until a tracked condition has been true. [`ListenerContext::until_seen`]
/// makes it, and has an example.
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
