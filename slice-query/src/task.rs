//! Futures in the form that the client keeps them.

use futures_util::future::{AbortHandle, abortable};
use slice_runtime::store::{CallbackMut, MaybeSend, Shared};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// A boxed future that is `Send`. In a browser, it can hold one that is not.
#[must_use = "a task does nothing unless it is spawned"]
#[derive(Debug)]
pub struct Task<T: 'static = ()>(CallbackMut<Shared, Waker, Poll<T>>);

impl<T> Task<T> {
    #[doc(hidden)]
    pub fn new<F: Future<Output = T> + Unpin + MaybeSend<Shared>>(future: F) -> Self {
        Self(CallbackMut::new(future, |future, waker| {
            Pin::new(future).poll(&mut Context::from_waker(&waker))
        }))
    }
}

impl<T> Future for Task<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        self.0.call(cx.waker().clone())
    }
}

/// Ends a spawned task when it is dropped.
pub struct Running(AbortHandle);

impl Running {
    pub(crate) fn new(work: impl Future<Output = ()> + Send + 'static) -> (Self, Task) {
        let (work, handle) = abortable(work);
        (Self(handle), Task::new(Box::pin(async { _ = work.await })))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.abort();
    }
}
