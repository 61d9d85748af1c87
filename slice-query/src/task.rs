//! Futures in the form that the client keeps them.

use crate::erased::BoxFuture;
use futures_util::future::{AbortHandle, abortable};
use slice_runtime::effects::TaskContext;
use slice_runtime::store::{CallbackMut, MaybeSend, Shared};
use std::task::{Context, Poll, Waker};
use std::{future::poll_fn, pin::Pin};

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
    pub(crate) fn new(work: BoxFuture<()>, context: TaskContext) -> (Self, Task) {
        let (mut work, handle) = abortable(work);
        let task = poll_fn(move |cx| context.enter(|| Pin::new(&mut work).poll(cx).map(drop)));
        (Self(handle), Task::new(task))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.abort();
    }
}
