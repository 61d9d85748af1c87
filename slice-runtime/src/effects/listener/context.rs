//! The context that a listener's async effect gets, and the child tasks that it can fork.

use super::backlog::{Backlog, current_task};
use super::supervisor::{Spawned, Supervised, Supervisor};
use crate::effects::sending::unless_aborted;
use crate::effects::{AbortHandle, lineage::Lineage, task::Origin};
use crate::store::{MaybeSend, Mode, StoreHandle};
use crate::{Accepts, Selector, Slice};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::{Context, Poll, ready};
use core::{panic::Location, pin::Pin};
use futures_channel::oneshot;
use futures_util::FutureExt;
use std::{boxed::Box, sync::Arc};

/// Lets a listener's async effect read the state, dispatch, wait and start child tasks.
///
/// Each run, which is one call of the effect, gets its own. It does not keep the store alive.
///
/// ```
#[doc = include_str!("example.txt")]
/// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
///     if cx.select(Editor::is_online) {
///         cx.dispatch(EditorAction::uploaded(text));
///     }
/// });
///
/// store.dispatch(EditorAction::typed('a'));
/// # run_tasks();
/// assert_eq!(store.select(Editor::uploads), ["a"]);
/// ```
pub struct ListenerContext<S: Slice, M: Mode> {
    pub(super) supervisor: Arc<Supervisor<S, M>>,
    pub(super) listener: u64,
    /// The node of the cancellation tree that is above this run and the runs that compete with it.
    pub(super) rivals: AbortHandle,
    pub(super) abort: AbortHandle,
    pub(super) backlog: Arc<Backlog<S::Action>>,
    /// The position of the trigger in the log.
    pub(super) triggered_at: u64,
    /// Set once a run of this listener has unsubscribed.
    pub(super) is_closed: Arc<AtomicBool>,
}

impl<S: Slice, M: Mode> Clone for ListenerContext<S, M> {
    fn clone(&self) -> Self {
        Self {
            supervisor: self.supervisor.clone(),
            rivals: self.rivals.clone(),
            abort: self.abort.clone(),
            backlog: self.backlog.clone(),
            is_closed: self.is_closed.clone(),
            ..*self
        }
    }
}

impl<S: Slice, M: Mode> ListenerContext<S, M> {
    /// Returns the backlog of the task that is being polled, since a clone of the context may have
    /// moved into a fork, which has its own.
    pub(super) fn backlog(&self) -> Arc<Backlog<S::Action>> {
        let of_task = current_task().and_then(|task| self.supervisor.backlog(task));
        of_task.unwrap_or_else(|| self.backlog.clone())
    }

    /// Returns the store, for what the context does not offer, such as running a thunk.
    ///
    /// A handle that is held across an `await` keeps the store alive. What you dispatch through it
    /// takes effect even after this run has been cancelled.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     cx.store().dispatch_all([EditorAction::uploaded(text), EditorAction::disconnected()]);
    /// });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// # run_tasks();
    /// assert!(!store.select(Editor::is_online));
    /// ```
    ///
    /// # Panics
    ///
    /// If the store is gone, which can only be if the context was moved out of its effect.
    pub fn store(&self) -> StoreHandle<S, M> {
        self.supervisor.store.upgrade().expect("the listener's store is gone")
    }

    /// Dispatches an action, unless this run has ended or was cancelled. So an effect that has been
    /// cancelled cannot overwrite a newer result.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     cx.dispatch(EditorAction::uploaded(text));
    /// });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
    pub fn dispatch<A, Path>(&self, action: A)
    where
        S: Accepts<A, Path>,
    {
        let Some(store) = self.supervisor.store.upgrade() else { return };
        let mut action = Some(action);
        unless_aborted(&store.engine(), &self.abort, &mut || {
            if let Some(action) = action.take() {
                store.dispatch(action);
            }
        });
    }

    /// Runs a selector on the current state, which may have changed since the trigger.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::is_online).spawn(|cx, _| async move {
    ///     cx.dispatch(EditorAction::uploaded(cx.select(Editor::text)));
    /// });
    ///
    /// store.dispatch_all([EditorAction::disconnected(), EditorAction::typed('a')]);
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the store is gone, which can only be if the context was moved out of its effect.
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.store().select(selector)
    }

    /// Cancels this listener's runs that started before this one. Under
    /// [`per_key`](super::Listener::per_key), it cancels only those with the same key.
    ///
    /// Use it in place of [`latest`](super::Listener::latest) when the effect has to decide for
    /// itself.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     cx.cancel_earlier();
    ///     cx.until(Editor::is_online).await;
    ///     cx.dispatch(EditorAction::uploaded(text));
    /// });
    ///
    /// store.dispatch(EditorAction::disconnected());
    /// store.dispatch_all("hi".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// store.dispatch(EditorAction::reconnected());
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["hi"]);
    /// ```
    pub fn cancel_earlier(&self) {
        self.supervisor.cancel(&self.rivals, self.abort.id());
    }

    /// Removes the listener, as an effect that should happen once does. The runs that have begun go
    /// on, and no other begins.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _first_draft = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     cx.unsubscribe();
    ///     cx.dispatch(EditorAction::uploaded(text));
    /// });
    ///
    /// store.dispatch_all("hi".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["h"]);
    /// ```
    pub fn unsubscribe(&self) {
        self.is_closed.store(true, SeqCst);
        self.supervisor.remove(self.listener);
    }

    /// Spawns a child task, which is cancelled when this run ends. Await the [`Child`] for its
    /// result.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     let formatting = cx.fork(async move { text.to_uppercase() });
    ///     if let Some(text) = formatting.await {
    ///         cx.dispatch(EditorAction::uploaded(text));
    ///     }
    /// });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["A"]);
    /// ```
    #[track_caller]
    pub fn fork<F: Future>(&self, future: F) -> Child<F::Output>
    where
        Supervised<S, M, Fork<F>>: MaybeSend<M>,
    {
        let ((sender, result), abort) = (oneshot::channel(), self.abort.child());
        let task = Spawned {
            abort: abort.clone(),
            backlog: Some(self.backlog().fork(abort.id(), &self.supervisor.log)),
            lineage: Lineage::current(),
            origin: Origin { kind: "the task forked", at: Location::caller() },
        };
        self.supervisor.spawn(task, Fork { future: Box::pin(future), sender: Some(sender) });
        Child { result, abort }
    }
}

/// The future of a forked task, which sends its output to the [`Child`].
pub struct Fork<F: Future> {
    future: Pin<Box<F>>,
    sender: Option<oneshot::Sender<F::Output>>,
}

impl<F: Future> Future for Fork<F> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let output = ready!(self.future.poll_unpin(cx));
        // The send fails if the `Child` was dropped, which is allowed.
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
    /// Cancels the child task, which is dropped at its next poll. The run that forked it goes on.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     let spinner = cx.fork(std::future::pending::<()>());
    ///     spinner.cancel();
    ///     if spinner.await.is_none() {
    ///         cx.dispatch(EditorAction::uploaded(text));
    ///     }
    /// });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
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
