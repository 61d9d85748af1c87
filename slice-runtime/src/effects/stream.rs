use super::lock;
use crate::store::{MaybeSend, MaybeSync, Mode, StoreHandle, SubscriptionHandle, WeakHandle};
use crate::{Selector, Slice};
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_util::stream::{FusedStream, Stream};
use futures_util::task::AtomicWaker;
use std::boxed::Box;
use std::sync::{Arc, Mutex};

/// The changes of a selector's value. See [`StoreHandle::stream`].
#[must_use = "a stream does nothing unless it is polled"]
pub struct Changes<T, M: Mode> {
    latest: Arc<Latest<T>>,
    // Boxed, which makes the stream `Unpin` in any mode.
    _watch: Box<SubscriptionHandle<M>>,
}

struct Latest<T> {
    slot: Mutex<Slot<T>>,
    reader: AtomicWaker,
}

struct Slot<T> {
    unread: Option<T>,
    store_is_gone: bool,
}

/// The watcher's end of a stream. The store drops it with itself, which ends the stream.
pub struct Sender<T>(Arc<Latest<T>>);

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        lock(&self.0.slot).store_is_gone = true;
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
        F: Selector<S, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        Sender<F::Output>: MaybeSend<M>,
    {
        let slot = Mutex::new(Slot { unread: None, store_is_gone: false });
        let latest = Arc::new(Latest { slot, reader: AtomicWaker::new() });
        let watch = self.watch_with(selector, Sender(latest.clone()), |Sender(latest), value| {
            let skipped = lock(&latest.slot).unread.replace(value.clone());
            drop(skipped);
            latest.reader.wake();
        });
        Changes { latest, _watch: Box::new(watch) }
    }
}

impl<T, M: Mode> Stream for Changes<T, M> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.latest.reader.register(cx.waker());
        let mut slot = lock(&self.latest.slot);
        if slot.unread.is_some() || slot.store_is_gone {
            Poll::Ready(slot.unread.take())
        } else {
            Poll::Pending
        }
    }
}

impl<T, M: Mode> FusedStream for Changes<T, M> {
    fn is_terminated(&self) -> bool {
        let slot = lock(&self.latest.slot);
        slot.store_is_gone && slot.unread.is_none()
    }
}
