use super::Matched;
use super::log::Cursor;
use super::supervisor::{Nodes, Supervised, Supervisor};
use crate::effects::stream::Sender;
use crate::effects::{AbortHandle, Changes, lineage::Lineage, lock};
use crate::selector::Inputs;
use crate::store::{MaybeSend, MaybeSync, Mode, StoreHandle, SubscriptionHandle, WeakHandle};
use crate::{Accepts, Selector, Slice};
use core::pin::Pin;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::{Context, Poll, ready};
use futures_channel::oneshot;
use futures_util::{FutureExt, StreamExt, task::AtomicWaker};
use std::boxed::Box;
use std::sync::{Arc, Mutex};

/// What one run of an async listener can do. It does not keep the store alive.
pub struct ListenerContext<S: Slice, M: Mode> {
    supervisor: Arc<Supervisor<S, M>>,
    nodes: Nodes,
    abort: AbortHandle,
    backlog: Backlog<S::Action>,
    /// The position of the trigger in the log.
    pub(super) triggered_at: u64,
    /// Set once a run of this listener has unsubscribed.
    pub(super) is_closed: Arc<AtomicBool>,
}

/// Where the next wait for an action starts, if that is in the past. It is dropped whenever the
/// run goes to sleep, so a long run holds no actions that it will never read.
type Backlog<A> = Arc<Mutex<Option<Cursor<A>>>>;

impl<S: Slice, M: Mode> Clone for ListenerContext<S, M> {
    fn clone(&self) -> Self {
        Self {
            supervisor: self.supervisor.clone(),
            nodes: self.nodes.clone(),
            abort: self.abort.clone(),
            backlog: self.backlog.clone(),
            triggered_at: self.triggered_at,
            is_closed: self.is_closed.clone(),
        }
    }
}

impl<S: Slice, M: Mode> ListenerContext<S, M> {
    pub(super) fn new(
        supervisor: Arc<Supervisor<S, M>>,
        nodes: Nodes,
        abort: AbortHandle,
        cursor: Cursor<S::Action>,
        is_closed: Arc<AtomicBool>,
    ) -> Self {
        let triggered_at = cursor.position();
        Self {
            supervisor,
            nodes,
            abort,
            backlog: Arc::new(Mutex::new(Some(cursor))),
            triggered_at,
            is_closed,
        }
    }

    pub(super) fn forget_backlog(&self) {
        lock(&self.backlog).take();
    }

    /// The store. A handle that is held across an `await` keeps the store alive.
    ///
    /// # Panics
    ///
    /// If the store is gone, which can only be if the context was moved out of its effect.
    pub fn store(&self) -> StoreHandle<S, M> {
        self.supervisor.store.upgrade().expect("the listener's store is gone")
    }

    /// Dispatches an action, unless this run has ended or was cancelled.
    pub fn dispatch<A, Path>(&self, action: A)
    where
        S: Accepts<A, Path>,
    {
        let Some(store) = self.supervisor.store.upgrade() else { return };
        let mut action = Some(action);
        self.abort.unless_aborted(&store.engine(), &mut || {
            if let Some(action) = action.take() {
                store.dispatch(action);
            }
        });
    }

    /// Runs a selector on the current state. It panics as [`store`](Self::store) does.
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.store().select(selector)
    }

    /// Cancels this listener's runs that started before this one.
    pub fn cancel_earlier(&self) {
        self.nodes.runs.abort_children_before(self.abort.id());
    }

    /// Removes the listener. The runs that have begun go on, and no other begins.
    pub fn unsubscribe(&self) {
        self.is_closed.store(true, SeqCst);
        self.supervisor.remove(self.nodes.id());
    }

    /// Spawns a child task, which is cancelled when this run ends.
    pub fn fork<F: Future>(&self, future: F) -> Child<F::Output>
    where
        Supervised<S, M, Fork<F>>: MaybeSend<M>,
    {
        let ((sender, result), abort) = (oneshot::channel(), self.abort.child());
        self.supervisor.spawn(
            abort.clone(),
            Lineage::current(),
            Fork { future: Box::pin(future), sender: Some(sender) },
        );
        Child { result, abort }
    }
}

impl<S: Slice, M: Mode> ListenerContext<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Waits for an action that `matcher` picks.
    ///
    /// It looks back to the trigger, or to the action that the last wait found, unless the run has
    /// waited for something else since. So no action slips by while the task is being scheduled.
    pub fn next_action<A, Path, F, R>(&self, matcher: F) -> NextAction<S, M, F, R::Value>
    where
        S: Accepts<A, Path>,
        F: FnMut(&A) -> R,
        R: Matched,
        Arc<AtomicWaker>: MaybeSend<M>,
    {
        let cursor = lock(&self.backlog).clone().unwrap_or_else(|| self.supervisor.log.end());
        let waker = Arc::new(AtomicWaker::new());
        let _wake =
            self.store().subscribe_with(Inputs::all::<S>(), waker.clone(), |waker, _| waker.wake());
        let apply =
            |matcher: &mut F, action: &S::Action| matcher(S::find_action(action)?).into_value();
        NextAction { matcher, apply, cursor, backlog: self.backlog.clone(), waker, _wake }
    }

    /// Waits until the selector `condition` gives `true`, which may be at once.
    ///
    /// It looks from this call on, so it misses what came and went while the task was being
    /// scheduled. [`until_seen`](Self::until_seen) does not.
    pub fn until<F, Kind>(&self, condition: F) -> Until<M>
    where
        F: Selector<S, Kind, Output = bool, Value: PartialEq>,
        F: MaybeSend<M>,
        bool: MaybeSend<M>,
        Sender<bool>: MaybeSend<M>,
    {
        let store = self.store();
        Until(store.exclusive(|| {
            (!store.view(|view| condition.select(view))).then(|| store.stream(condition))
        }))
    }
}

/// The future of [`ListenerContext::next_action`].
#[must_use = "a future does nothing unless it is awaited"]
pub struct NextAction<S: Slice, M: Mode, F, T> {
    matcher: F,
    apply: fn(&mut F, &S::Action) -> Option<T>,
    cursor: Cursor<S::Action>,
    backlog: Backlog<S::Action>,
    waker: Arc<AtomicWaker>,
    _wake: SubscriptionHandle<M>,
}

impl<S: Slice, M: Mode, F, T> Unpin for NextAction<S, M, F, T> {}

impl<S: Slice, M: Mode, F, T> Future for NextAction<S, M, F, T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let Self { matcher, apply, cursor, backlog, waker, .. } = self.get_mut();
        waker.register(cx.waker());
        let found = cursor.find(|action| apply(matcher, action));
        found.map_or(Poll::Pending, |value| {
            *lock(backlog) = Some(cursor.clone());
            Poll::Ready(value)
        })
    }
}

/// The future of [`ListenerContext::until`].
#[must_use = "a future does nothing unless it is awaited"]
pub struct Until<M: Mode>(Option<Changes<bool, M>>);

impl<M: Mode> Future for Until<M> {
    type Output = ();

    // The condition began as false, so any change means that it has been true, however briefly.
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        self.0.as_mut().map_or(Poll::Ready(()), |changes| changes.poll_next_unpin(cx).map(drop))
    }
}

pub struct Fork<F: Future> {
    future: Pin<Box<F>>,
    sender: Option<oneshot::Sender<F::Output>>,
}

impl<F: Future> Future for Fork<F> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let output = ready!(self.future.poll_unpin(cx));
        // Nobody has to wait for a child.
        _ = self.sender.take().map(|sender| sender.send(output));
        Poll::Ready(())
    }
}

/// A task from [`ListenerContext::fork`]. Awaiting it gives its output, or `None` if it was
/// cancelled or panicked. Dropping it leaves the task running.
#[derive(Debug)]
pub struct Child<T> {
    result: oneshot::Receiver<T>,
    abort: AbortHandle,
}

impl<T> Child<T> {
    /// Cancels the task.
    pub fn cancel(&self) {
        self.abort.abort();
    }
}

impl<T> Future for Child<T> {
    type Output = Option<T>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.result.poll_unpin(cx).map(Result::ok)
    }
}
