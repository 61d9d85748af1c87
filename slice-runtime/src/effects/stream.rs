//! Turns a selector into a `Stream` of its values.

use super::lock;
use crate::store::{
    MaybeSend, MaybeSync, Mode, ScopeHandle, StoreHandle, SubscriptionHandle, WeakHandle,
};
use crate::{Selector, Slice};
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_util::stream::{FusedStream, Stream};
use futures_util::task::AtomicWaker;
use std::boxed::Box;
use std::sync::{Arc, Mutex};

/// A `Stream` of a selector's new values, made by [`StoreHandle::stream`].
///
/// It holds only the latest value that has not been read, and ends when the store is dropped.
///
/// ```
#[doc = include_str!("listener/example.txt")]
/// # use futures::{StreamExt, executor::block_on};
/// let mut online = store.stream(Editor::is_online);
/// store.dispatch(EditorAction::disconnected());
/// assert_eq!(block_on(online.next()), Some(false));
/// drop(store);
/// assert_eq!(block_on(online.next()), None);
/// ```
#[must_use = "a stream does nothing unless it is polled"]
pub struct Changes<T, M: Mode> {
    latest: Arc<Latest<T>>,
    // Boxed, which makes the stream `Unpin` in any mode.
    _watch: Box<SubscriptionHandle<M>>,
}

/// What a stream shares with the watcher that feeds it.
struct Latest<T> {
    inbox: Mutex<Mailbox<T>>,
    reader: AtomicWaker,
}

struct Mailbox<T> {
    unread: Option<T>,
    store_is_gone: bool,
}

/// The watcher's end of a stream. It is dropped with the store, which ends the stream.
pub struct Sender<T>(Arc<Latest<T>>);

impl<T: Clone> Sender<T> {
    fn send(&mut self, value: &T) {
        let skipped = lock(&self.0.inbox).unread.replace(value.clone());
        drop(skipped);
        self.0.reader.wake();
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        lock(&self.0.inbox).store_is_gone = true;
        self.0.reader.wake();
    }
}

impl<S: Slice, M: Mode> StoreHandle<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// The values that [`watch`](Self::watch) would give, as a `Stream`.
    ///
    /// It holds one value, so a slow reader skips to the latest. It does not keep the store alive,
    /// and ends when the store is dropped.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # use futures::{StreamExt, executor::block_on};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter {
    /// #     fn increment(&mut self) { self.0 += 1 }
    /// #     fn value(&self) -> i64 { self.0 }
    /// # }
    /// let store = Store::new(Counter::default());
    /// let mut values = store.stream(Counter::value);
    /// store.dispatch(CounterAction::increment());
    /// store.dispatch(CounterAction::increment());
    /// assert_eq!(block_on(values.next()), Some(2));
    /// ```
    pub fn stream<F, Kind>(&self, selector: F) -> Changes<F::Output, M>
    where
        F: Selector<S, Kind, Output: Clone, Value: PartialEq>,
        F: MaybeSend<M>,
        F::Output: MaybeSend<M>,
        Sender<F::Output>: MaybeSend<M>,
    {
        Changes::new(|sender| self.watch_with(selector, sender, Sender::send))
    }
}

impl<S: Slice, M: Mode> ScopeHandle<S, M> {
    /// Returns a `Stream` of the values that [`watch`](Self::watch) would give for a selector on
    /// this scope's slice.
    ///
    /// It holds one value, so a slow reader skips to the latest. It does not keep the store alive,
    /// and ends when the store is dropped.
    ///
    /// ```
    #[doc = include_str!("listener/example.txt")]
    /// # use futures::{StreamExt, executor::block_on};
    /// let editor: slice_runtime::Scope<Editor> = store.scope();
    /// let mut texts = editor.stream(Editor::text);
    /// editor.dispatch(EditorAction::typed('a'));
    /// assert_eq!(block_on(texts.next()).unwrap(), "a");
    /// ```
    pub fn stream<F, Kind>(&self, selector: F) -> Changes<F::Output, M>
    where
        F: Selector<S, Kind, Output: Clone, Value: PartialEq>,
        F: MaybeSend<M>,
        F::Output: MaybeSend<M>,
        Sender<F::Output>: MaybeSend<M>,
    {
        Changes::new(|sender| self.watch_with(selector, sender, Sender::send))
    }
}

impl<T, M: Mode> Changes<T, M> {
    fn new(watch: impl FnOnce(Sender<T>) -> SubscriptionHandle<M>) -> Self {
        let inbox = Mutex::new(Mailbox { unread: None, store_is_gone: false });
        let latest = Arc::new(Latest { inbox, reader: AtomicWaker::new() });
        Self { _watch: Box::new(watch(Sender(latest.clone()))), latest }
    }
}

impl<T, M: Mode> Stream for Changes<T, M> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.latest.reader.register(cx.waker());
        let mut inbox = lock(&self.latest.inbox);
        if inbox.unread.is_some() || inbox.store_is_gone {
            Poll::Ready(inbox.unread.take())
        } else {
            Poll::Pending
        }
    }
}

impl<T, M: Mode> FusedStream for Changes<T, M> {
    fn is_terminated(&self) -> bool {
        let inbox = lock(&self.latest.inbox);
        inbox.store_is_gone && inbox.unread.is_none()
    }
}
