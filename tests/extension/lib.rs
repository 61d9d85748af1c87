//! What a third party would write: code for both modes, on the core's public API alone.

use futures::Stream;
use futures::channel::mpsc::{self, UnboundedReceiver, UnboundedSender};
use slice_runtime::store::{
    MaybeSend, Mode, RootState, ScopeHandle, StoreHandle, SubscriptionHandle,
};
use slice_runtime::{Action, Rejection, Selector, Slice, StoreError};
use std::pin::Pin;
use std::task::{Context, Poll};

/// A stream that lasts as long as its store.
pub struct Feed<T, M: Mode> {
    items: UnboundedReceiver<T>,
    _subscription: Box<SubscriptionHandle<M>>,
}

impl<T, M: Mode> Feed<T, M> {
    fn new(subscribe: impl FnOnce(UnboundedSender<T>) -> SubscriptionHandle<M>) -> Self {
        let (sender, items) = mpsc::unbounded();
        Self { items, _subscription: Box::new(subscribe(sender)) }
    }
}

impl<T, M: Mode> Stream for Feed<T, M> {
    type Item = T;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        Pin::new(&mut self.items).poll_next(cx)
    }
}

/// Every new value of `selector`.
pub fn values<S, M, F, Kind>(store: &StoreHandle<S, M>, selector: F) -> Feed<F::Output, M>
where
    S: RootState<M>,
    M: Mode,
    F: Selector<S, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
    UnboundedSender<F::Output>: MaybeSend<M>,
{
    Feed::new(|sender| {
        store.watch_with(selector, sender, |sender, value| _ = sender.unbounded_send(value.clone()))
    })
}

/// Streams the values of a selector on a scope, for code that knows only one slice.
pub fn scoped_values<T, M, F, Kind>(scope: &ScopeHandle<T, M>, selector: F) -> Feed<F::Output, M>
where
    T: Slice,
    M: Mode,
    F: Selector<T, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
    UnboundedSender<F::Output>: MaybeSend<M>,
{
    Feed::new(|sender| {
        scope.watch_with(selector, sender, |sender, value| _ = sender.unbounded_send(value.clone()))
    })
}

/// An item whenever a slice that `selector` reads was touched. The logic captures only what is
/// `Send` in any mode, so there is no data.
pub fn touches<S: RootState<M>, M: Mode, Kind>(
    store: &StoreHandle<S, M>,
    selector: impl Selector<S, Kind>,
) -> Feed<(), M> {
    Feed::new(|sender| {
        store
            .subscribe_with(store.inputs(&selector), (), move |(), _| _ = sender.unbounded_send(()))
    })
}

/// The type of each committed action.
pub fn action_types<S, M>(store: &StoreHandle<S, M>) -> Feed<String, M>
where
    S: RootState<M, Action: Clone + MaybeSend<M>>,
    M: Mode,
{
    Feed::new(|sender| {
        store.observe_with((), move |(), commit| {
            _ = commit
                .action()
                .map(|action| sender.unbounded_send(action.action_type().to_string()));
        })
    })
}

/// Rejects every action, and reports that it did.
pub fn freeze<S: RootState<M>, M: Mode>(store: &StoreHandle<S, M>) -> SubscriptionHandle<M> {
    store.add_middleware_with((), |(), store, action, _| {
        store.report(StoreError::Background { task: "freeze", error: "an action came".into() });
        Err(Rejection::new(action.action_type(), "frozen"))
    })
}

/// Dispatches an action as soon as this thread has let go of the store.
pub fn dispatch_soon<S: Slice<Action: MaybeSend<M>>, M: Mode>(
    store: &StoreHandle<S, M>,
    action: S::Action,
) {
    store.defer_with(action, |action, store| store.dispatch(action));
}
