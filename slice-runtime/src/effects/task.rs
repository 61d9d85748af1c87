//! Where effects meet an executor: tasks, timers and failures.

use super::{TaskContext, lineage::Lineage};
use crate::store::{CallbackMut, MaybeSend, Mode};
use core::error::Error;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};
use core::time::Duration;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{boxed::Box, format, string::String};

/// A future for an executor, from [`Listeners`](super::Listeners) or `spawn`. It is `Send` for a `Store`.
#[must_use = "a task does nothing unless it is spawned"]
pub struct Task<M: Mode>(Option<CallbackMut<M, Waker, Poll<()>>>);

impl<M: Mode> Task<M> {
    pub(super) fn new<F: Future + Unpin + MaybeSend<M>>(future: F) -> Self {
        Self(Some(CallbackMut::new(future, |future, waker| {
            Pin::new(future).poll(&mut Context::from_waker(&waker)).map(drop)
        })))
    }

    /// A task for an executor, which enters its store's `context` whenever it is polled. What it
    /// dispatches before it first waits has this `lineage`.
    pub(super) fn within<F>(future: F, context: TaskContext, lineage: Lineage) -> Self
    where
        F: Future + Unpin + MaybeSend<M>,
    {
        let mut lineage = Some(lineage);
        Self(Some(CallbackMut::new(future, move |future, waker| {
            let _first_poll = lineage.take().map(Lineage::enter);
            context.enter(|| Pin::new(future).poll(&mut Context::from_waker(&waker)).map(drop))
        })))
    }
}

impl<M: Mode> Future for Task<M> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let poll =
            self.0.as_mut().map_or(Poll::Ready(()), |future| future.call(cx.waker().clone()));
        // Dropped now, whenever the executor gets round to dropping the task.
        poll.map(|()| self.0 = None)
    }
}

/// The clock for debouncing and throttling. Any `Fn(Duration) -> impl Future` is one.
pub trait Timer {
    /// See [`sleep`](Self::sleep).
    type Sleep: Future;

    /// A future that ends after `duration`. It is made inside a spawned task.
    fn sleep(&self, duration: Duration) -> Self::Sleep;
}

impl<F: Fn(Duration) -> Sleep, Sleep: Future> Timer for F {
    type Sleep = Sleep;

    fn sleep(&self, duration: Duration) -> Sleep {
        self(duration)
    }
}

/// Tokio's [`Timer`] (feature `tokio`). In a browser, where tokio has no clock, it uses the page's.
#[cfg(feature = "tokio")]
#[derive(Clone, Copy, Debug, Default)]
pub struct TokioTimer;

#[cfg(feature = "tokio")]
#[cfg(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)))]
impl Timer for TokioTimer {
    type Sleep = send_wrapper::SendWrapper<gloo_timers::future::TimeoutFuture>;

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        send_wrapper::SendWrapper::new(crate::internal::browser::sleep(duration))
    }
}

#[cfg(feature = "tokio")]
#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(slice_no_js))))]
impl Timer for TokioTimer {
    type Sleep = tokio::time::Sleep;

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        tokio::time::sleep(duration)
    }
}

pub(super) type Failure = Box<dyn Error + Send + Sync>;

/// What a listener's effect returns: nothing, or a `Result` whose error is to be reported.
pub trait EffectResult {
    /// The effect's outcome.
    ///
    /// # Errors
    ///
    /// The effect's own.
    fn into_result(self) -> Result<(), Box<dyn Error + Send + Sync>>;
}

impl EffectResult for () {
    fn into_result(self) -> Result<(), Failure> {
        Ok(())
    }
}

impl<E: Into<Failure>> EffectResult for Result<(), E> {
    fn into_result(self) -> Result<(), Failure> {
        self.map_err(Into::into)
    }
}

/// Turns a panic into a failure.
pub(super) fn catching<R>(body: impl FnOnce() -> R) -> Result<R, Failure> {
    catch_unwind(AssertUnwindSafe(body)).map_err(|panic| {
        let message = panic
            .downcast_ref::<&str>()
            .copied()
            .or_else(|| panic.downcast_ref::<String>().map(String::as_str));
        format!("it panicked: {}", message.unwrap_or("no message")).into()
    })
}
