//! What a listener's run can wait for.

use super::backlog::{Backlog, Wait};
use super::log::Log;
use super::{ListenerContext, Matched};
use crate::effects::{Changes, stream::Sender};
use crate::selector::Inputs;
use crate::store::{MaybeSend, MaybeSync, Mode, SubscriptionHandle, WeakHandle};
use crate::{Accepts, Selector, Slice};
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_util::{StreamExt, task::AtomicWaker};
use std::sync::Arc;

impl<S: Slice, M: Mode> ListenerContext<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Waits for an action that `matcher` picks.
    ///
    /// It looks back to the trigger, or to the action that the last wait gave, so no action slips by
    /// while the task is being scheduled. Waits that are joined, raced or in different forks lose
    /// no action to each other, and the earlier action wins a race.
    ///
    /// A run keeps no actions while it awaits something else, such as a request. To get one that
    /// comes meanwhile, call this before that `await`, and await its result afterwards.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _catch_up = listeners
    ///     .on_action(|action: &EditorAction| *action == EditorAction::Disconnected)
    ///     .spawn(|cx, ()| async move {
    ///         cx.next_action(|action: &EditorAction| *action == EditorAction::Reconnected).await;
    ///         cx.dispatch(EditorAction::uploaded(cx.select(Editor::text)));
    ///     });
    ///
    /// store.dispatch_all([EditorAction::disconnected(), EditorAction::typed('a')]);
    /// store.dispatch(EditorAction::reconnected());
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
    pub fn next_action<A, Path, F, R>(&self, matcher: F) -> NextAction<S, M, F, R::Value>
    where
        S: Accepts<A, Path>,
        F: FnMut(&A) -> R,
        R: Matched,
        Arc<AtomicWaker>: MaybeSend<M>,
    {
        let (backlog, log) = (self.backlog(), self.supervisor.log.clone());
        let wait = Some(backlog.wait(&log));
        let waker = Arc::new(AtomicWaker::new());
        let _wake =
            self.store().subscribe_with(Inputs::all::<S>(), waker.clone(), |waker, _| waker.wake());
        let apply =
            |matcher: &mut F, action: &S::Action| matcher(S::find_action(action)?).into_value();
        NextAction { matcher, apply, wait, backlog, log, waker, _wake }
    }

    /// Waits until the selector `condition` gives `true`, which may be at once.
    ///
    /// It looks from this call on, so it misses what came and went while the task was being
    /// scheduled. [`until_seen`](Self::until_seen) does not.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     cx.until(Editor::is_online).await;
    ///     cx.dispatch(EditorAction::uploaded(text));
    /// });
    ///
    /// store.dispatch_all([EditorAction::disconnected(), EditorAction::typed('a')]);
    /// # run_tasks();
    /// assert!(store.select(Editor::uploads).is_empty());
    /// store.dispatch(EditorAction::reconnected());
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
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

/// A future that waits for a matching action, and gives the matcher's value.
/// [`ListenerContext::next_action`] makes it, and has an example.
#[must_use = "a future does nothing unless it is awaited"]
pub struct NextAction<S: Slice, M: Mode, F, T> {
    matcher: F,
    apply: fn(&mut F, &S::Action) -> Option<T>,
    /// This is `None` once the action is found, so that the future holds no place in the log. A
    /// poll after that opens a new wait.
    wait: Option<Wait<S::Action>>,
    backlog: Arc<Backlog<S::Action>>,
    log: Log<S::Action>,
    waker: Arc<AtomicWaker>,
    _wake: SubscriptionHandle<M>,
}

impl<S: Slice, M: Mode, F, T> Unpin for NextAction<S, M, F, T> {}

impl<S: Slice, M: Mode, F, T> Future for NextAction<S, M, F, T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let Self { matcher, apply, wait, backlog, log, waker, .. } = self.get_mut();
        waker.register(cx.waker());
        let open = wait.get_or_insert_with(|| backlog.wait(log));
        let Some(value) = open.find(cx, |action| apply(matcher, action)) else {
            return Poll::Pending;
        };
        if let Some(wait) = wait.take() {
            wait.finish();
        }
        Poll::Ready(value)
    }
}

impl<S: Slice, M: Mode, F, T> Drop for NextAction<S, M, F, T> {
    fn drop(&mut self) {
        if let Some(wait) = self.wait.take()
            && !std::thread::panicking()
        {
            wait.abandon(|action| (self.apply)(&mut self.matcher, action));
        }
    }
}

/// A future that waits until a selector gives `true`. [`ListenerContext::until`] makes it, and has
/// an example.
#[must_use = "a future does nothing unless it is awaited"]
pub struct Until<M: Mode>(Option<Changes<bool, M>>);

impl<M: Mode> Future for Until<M> {
    type Output = ();

    // The condition was false at first, so any change means that it has been true, however briefly.
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        self.0.as_mut().map_or(Poll::Ready(()), |changes| changes.poll_next_unpin(cx).map(drop))
    }
}
