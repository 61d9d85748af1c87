//! Futures in the form that the client keeps them.

use crate::erased::BoxFuture;
use futures_util::future::{AbortHandle, abortable};
use slice_runtime::effects::TaskContext;
use slice_runtime::store::{CallbackMut, MaybeSend, Shared};
use std::task::{Context, Poll, Waker};
use std::{future::poll_fn, pin::Pin};

/// A future that a client hands to the executor of its [`Config`](crate::Config). It is `Send`, and in
/// a browser it can hold one that is not.
///
/// ```
/// use slice_query::Task;
///
/// fn spawn(task: Task) {
///     std::thread::spawn(|| block_on(task));
/// }
/// # fn block_on(_: Task) {}
/// ```
#[must_use = "a task does nothing unless it is spawned"]
#[derive(Debug)]
pub struct Task<T: 'static = ()> {
    future: CallbackMut<Shared, Waker, Poll<T>>,
    request: Option<&'static str>,
}

impl<T> Task<T> {
    #[doc(hidden)]
    pub fn new<F: Future<Output = T> + Unpin + MaybeSend<Shared>>(future: F) -> Self {
        let future = CallbackMut::new(future, |future, waker| {
            Pin::new(future).poll(&mut Context::from_waker(&waker))
        });
        Self { future, request: None }
    }

    /// The name of the endpoint, if this task is a request with its retries. It is `None` for a
    /// client's timer and for a stream of updates, which need not ever end.
    ///
    /// An executor can use it to trace the requests, or to wait for them before the app exits.
    ///
    /// ```
    /// use slice_query::Task;
    ///
    /// fn describe(task: &Task) -> String {
    ///     task.request().map_or("upkeep".into(), |endpoint| format!("request to {endpoint}"))
    /// }
    /// ```
    pub fn request(&self) -> Option<&'static str> {
        self.request
    }
}

impl<T> Future for Task<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        self.future.call(cx.waker().clone())
    }
}

/// Ends a spawned task when it is dropped.
pub struct Running(AbortHandle);

impl Running {
    pub(crate) fn new(
        work: BoxFuture<()>,
        context: TaskContext,
        request: Option<&'static str>,
    ) -> (Self, Task) {
        let (mut work, handle) = abortable(work);
        let task = poll_fn(move |cx| context.enter(|| Pin::new(&mut work).poll(cx).map(drop)));
        (Self(handle), Task { request, ..Task::new(task) })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.abort();
    }
}
