//! Where effects meet an executor: tasks, timers and failures.

use super::{TaskContext, abort::polling, lineage::Lineage};
use crate::store::{CallbackMut, MaybeSend, Mode};
use core::pin::Pin;
use core::task::{Context, Poll, Waker, ready};
use core::time::Duration;
use core::{error::Error, fmt, panic::Location};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{boxed::Box, format, string::String};

/// Background work that the store hands to your executor: a listener's effect, or a spawned thunk.
///
/// It is a future, and is `Send` for a `Store`. Its `Display` says what it is and where in the
/// app's code it comes from, for a log or a trace.
///
/// ```
#[doc = include_str!("thunk/example.txt")]
/// let (sender, tasks) = std::sync::mpsc::channel();
/// let store = Store::builder(User::default()).executor(move |task| sender.send(task).unwrap()).build();
/// store.spawn(UserAction::fetch(7));
///
/// let task = tasks.recv().unwrap();
/// assert!(task.to_string().starts_with("the thunk spawned at"));
/// block_on(task);
/// ```
#[must_use = "a task does nothing unless it is spawned"]
pub struct Task<M: Mode> {
    future: Option<BoxedFuture<M>>,
    origin: Origin,
}

/// What a task is, and where the app's code started it. A task's `Display` shows both.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) kind: &'static str,
    pub(super) at: &'static Location<'static>,
}

/// A future without its type, as a callback that polls it. It is `Send` for a `Store`.
pub(super) type BoxedFuture<M> = CallbackMut<M, Waker, Poll<()>>;

pub(super) fn boxed<M: Mode, F: Future + Unpin + MaybeSend<M>>(future: F) -> BoxedFuture<M> {
    CallbackMut::new(future, |future, waker| poll(future, &waker))
}

fn poll(future: &mut (impl Future + Unpin), waker: &Waker) -> Poll<()> {
    Pin::new(future).poll(&mut Context::from_waker(waker)).map(drop)
}

impl<M: Mode> Task<M> {
    /// Makes a task that enters its store's `context` whenever it is polled. `lineage` applies to
    /// the first poll only, and so to what the task dispatches before it first waits.
    pub(super) fn within<F>(
        future: F,
        context: TaskContext,
        lineage: Lineage,
        origin: Origin,
    ) -> Self
    where
        F: Future + Unpin + MaybeSend<M>,
    {
        let mut lineage = Some(lineage);
        let future = CallbackMut::new(future, move |future, waker| {
            // An executor may poll this task from inside another run, which must not become the
            // parent of the runs in this task.
            let _polling = polling(None);
            let _first_poll = lineage.take().map(Lineage::enter);
            context.enter(|| poll(future, &waker))
        });
        Self { future: Some(future), origin }
    }
}

impl<M: Mode> Future for Task<M> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        if let Some(future) = &mut self.future {
            ready!(future.call(cx.waker().clone()));
        }
        // The future is dropped now, since the executor may keep the finished task for a while.
        self.future = None;
        Poll::Ready(())
    }
}

impl<M: Mode> fmt::Display for Task<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.origin.kind, self.origin.at)
    }
}

/// The clock that a listener uses to debounce or throttle.
///
/// Any `Fn(Duration) -> impl Future` is a timer, so you can pass your executor's `sleep` function.
/// Implement the trait to supply [`now`](Self::now) too.
///
/// ```
/// use slice_runtime::effects::Timer;
/// use std::{future::Ready, time::Duration};
///
/// /// Lets a test skip every delay.
/// struct NoDelay;
///
/// impl Timer for NoDelay {
///     type Sleep = Ready<()>;
///     fn sleep(&self, _: Duration) -> Ready<()> { std::future::ready(()) }
/// }
/// # use futures::FutureExt;
/// assert!(NoDelay.sleep(Duration::from_secs(60)).now_or_never().is_some());
/// ```
pub trait Timer {
    /// The future that [`sleep`](Self::sleep) returns.
    type Sleep: Future;

    /// Returns a future that ends after `duration`. It is called inside a spawned task, so it may
    /// rely on the executor's context.
    fn sleep(&self, duration: Duration) -> Self::Sleep;

    /// Returns the time since any fixed moment, on the clock that `sleep` follows. It may be called
    /// on any thread that dispatches.
    ///
    /// If it returns a time, a delay counts from its trigger. With the default, `None`, a delay
    /// counts from when the executor first polls its task, which is later if the executor is busy
    /// or its clock was moved on.
    fn now(&self) -> Option<Duration> {
        None
    }
}

impl<F: Fn(Duration) -> Sleep, Sleep: Future> Timer for F {
    type Sleep = Sleep;

    fn sleep(&self, duration: Duration) -> Sleep {
        self(duration)
    }
}

/// Tokio's [`Timer`] (feature `tokio`). In a browser, where tokio has no clock, it uses the page's.
///
/// Give it to [`debounce`](super::Listener::debounce) or [`throttle`](super::Listener::throttle)
/// when the listeners' tasks run on tokio.
///
/// ```
/// use slice_runtime::effects::{Listeners, TokioTimer};
/// use slice_runtime::{Store, slice};
/// use std::time::Duration;
/// # #[derive(Default)] struct Editor { text: String, uploads: usize }
/// # #[slice] impl Editor {
/// #     fn typed(&mut self, key: char) { self.text.push(key) }
/// #     fn uploaded(&mut self) { self.uploads += 1 }
/// #     fn text(&self) -> String { self.text.clone() }
/// #     fn uploads(&self) -> usize { self.uploads }
/// # }
///
/// # #[tokio::main(flavor = "current_thread", start_paused = true)]
/// # async fn main() {
/// let store = Store::new(Editor::default());
/// let listeners = Listeners::new(&store, |task| drop(tokio::spawn(task)));
/// let _autosave = listeners
///     .on_change(Editor::text)
///     .debounce(TokioTimer, Duration::from_millis(300))
///     .spawn(|cx, _text| async move { cx.dispatch(EditorAction::uploaded()) });
///
/// store.dispatch(EditorAction::typed('h'));
/// store.dispatch(EditorAction::typed('i'));
/// tokio::time::sleep(Duration::from_secs(1)).await;
/// assert_eq!(store.select(Editor::uploads), 1);
/// # }
/// ```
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

    fn now(&self) -> Option<Duration> {
        Some(Duration::from_millis(js_sys::Date::now() as u64))
    }
}

#[cfg(feature = "tokio")]
#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(slice_no_js))))]
impl Timer for TokioTimer {
    type Sleep = tokio::time::Sleep;

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        tokio::time::sleep(duration)
    }

    fn now(&self) -> Option<Duration> {
        // Times are measured from the first instant that was seen. A paused clock in another
        // runtime may be behind that instant, so it counts as a large time and not as zero.
        const AT_FIRST: Duration = Duration::from_secs(1 << 32);
        static FIRST: std::sync::OnceLock<tokio::time::Instant> = std::sync::OnceLock::new();
        if cfg!(all(target_family = "wasm", target_os = "unknown")) {
            return None;
        }
        let now = tokio::time::Instant::now();
        let first = *FIRST.get_or_init(|| now);
        Some(AT_FIRST + now.duration_since(first) - first.duration_since(now))
    }
}

pub(super) type Failure = Box<dyn Error + Send + Sync>;

/// What a listener's effect may return: `()`, or a `Result<(), E>` whose error goes to the store's
/// error handler.
///
/// ```
/// # use slice_runtime::{Store, effects::Listeners, slice};
/// # #[derive(Default)] struct Editor { text: String }
/// # #[slice] impl Editor { fn typed(&mut self, key: char) { self.text.push(key) } }
/// let (sender, errors) = std::sync::mpsc::channel();
/// let store = Store::builder(Editor::default())
///     .on_error(move |_, error| sender.send(error.to_string()).unwrap())
///     .build();
/// # let listeners = Listeners::new(&store, drop);
/// let _save = listeners.on_action(|_: &EditorAction| true).call(|_, ()| Err("the disk is full"));
///
/// store.dispatch(EditorAction::typed('a'));
/// assert!(errors.try_recv().unwrap().contains("the disk is full"));
/// ```
pub trait EffectResult {
    /// Converts what the effect returned into a `Result` with a boxed error.
    ///
    /// # Errors
    ///
    /// Returns the error that the effect returned.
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
