//! Drives one run of a thunk from `pending` to its final action.

use super::host::Host;
use super::lifecycle::{Stage, ThunkResult};
use super::open_runs::{Open, OpenRuns};
use super::sequencer::{Entry, Sequencer};
use super::supply::{OtherContexts, OwnContext};
use super::{Concurrency, Job, Thunk, ThunkError};
use crate::Slice;
use crate::effects::{AbortHandle, lock};
use crate::private::places::{FromRoot, from_root};
use crate::store::{MaybeSend, Mode, ScopeHandle, StoreHandle};
use crate::wrapper::{Place, UniquePlace};
use core::pin::Pin;
use core::task::{Context, Poll};
use std::boxed::Box;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Runs a [`Thunk`]. The future works on any executor, and is `Send` when its parts are.
    ///
    /// Its first poll dispatches `pending`, and exactly one `fulfilled` or `rejected` follows.
    /// Dropping it aborts the run. It keeps the store alive.
    pub fn run<T: Runnable<S, M, Route>, Route>(&self, thunk: T) -> Run<T::Future> {
        let abort = AbortHandle::new();
        Run { future: thunk.__prepare(self, &abort), abort }
    }
}

impl<S: Slice, M: Mode> ScopeHandle<S, M> {
    /// Runs a [`Thunk`] of this slice, or of one inside it, as [`StoreHandle::run`] does.
    ///
    /// # Panics
    ///
    /// If the thunk takes the context of another slice, and [`find`](Self::find) does not find it.
    pub fn run<T: RunsOn<Self, Route>, Route>(&self, thunk: T) -> Run<T::Future> {
        let abort = AbortHandle::new();
        Run { future: thunk.__prepare(self, &abort), abort }
    }
}

/// One run of a thunk. See [`StoreHandle::run`].
#[must_use = "a run starts when it is first polled; await it or spawn it"]
pub struct Run<F> {
    future: F,
    abort: AbortHandle,
}

impl<F> Run<F> {
    /// A handle that aborts this run. Before the first poll, that leaves no action at all.
    pub fn abort_handle(&self) -> AbortHandle {
        self.abort.clone()
    }
}

impl<F: Future + Unpin> Future for Run<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        Pin::new(&mut self.future).poll(cx)
    }
}

/// A [`Thunk`] that a store of `S` can run. Leave `Route` to inference.
#[diagnostic::on_unimplemented(
    message = "`{S}` has no slice for this thunk, or this store cannot run it",
    label = "cannot be run here",
    note = "`run` takes a thunk; a plain action goes to `dispatch`",
    note = "the thunk's slice and those of its contexts must be mounted, and its arguments and value must be `Clone`",
    note = "a `Store` needs arguments that are `Send`, and gives a `ThunkContext`; a `LocalStore` gives a `LocalThunkContext`"
)]
pub trait Runnable<S: Slice, M: Mode, Route> {
    /// Gives `Result<T, ThunkError<E>>` for a thunk that returns `Result<T, E>`.
    type Future: Future + Unpin;

    #[doc(hidden)]
    fn __prepare(self, store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self::Future;
}

#[diagnostic::do_not_recommend]
impl<S: Slice, M: Mode, At, J, Route> Runnable<S, M, Route> for Thunk<At, J>
where
    Self: RunsOn<StoreHandle<S, M>, Route>,
{
    type Future = <Self as RunsOn<StoreHandle<S, M>, Route>>::Future;

    fn __prepare(self, store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self::Future {
        RunsOn::__prepare(self, store, abort)
    }
}

/// A [`Thunk`] that the scope `H` can run. Leave `Route` to inference.
#[diagnostic::on_unimplemented(
    message = "this is not a thunk of the slice in `{H}`, or that scope cannot run it",
    label = "cannot be run here",
    note = "`run` takes a thunk, whose arguments and value must be `Clone`; a plain action goes to `dispatch`",
    note = "a `Scope` needs arguments that are `Send`, and gives a `ThunkContext`; a `LocalScope` gives a `LocalThunkContext`"
)]
pub trait RunsOn<H, Route> {
    /// Gives `Result<T, ThunkError<E>>` for a thunk that returns `Result<T, E>`.
    type Future: Future + Unpin;

    #[doc(hidden)]
    fn __prepare(self, host: &H, abort: &AbortHandle) -> Self::Future;
}

#[diagnostic::do_not_recommend]
impl<H, At, T, Args, Deps, Own, Others, Fut, Path, Paths> RunsOn<H, (Path, Paths)>
    for Thunk<At, Job<T, Args, Deps, (Own, Others), Fut>>
where
    H: Host,
    T: Slice,
    FromRoot<H::Root, At, Path>: UniquePlace<Outer = H::Root, Inner = T>,
    Args: Clone,
    Own: OwnContext<H, FromRoot<H::Root, At, Path>>,
    Others: OtherContexts<H, Paths>,
    Fut: Future<Output: ThunkResult<Value: Clone>>,
    OpenRuns<Args>: MaybeSend<H::Mode>,
    Sequencer<FromRoot<H::Root, At, Path>, Args, Fut::Output>: MaybeSend<H::Mode>,
{
    type Future = Driver<H, FromRoot<H::Root, At, Path>, Args, Fut>;

    fn __prepare(self, host: &H, abort: &AbortHandle) -> Self::Future {
        let Job { arguments, dependencies, start, action, condition, name, concurrency, key } =
            self.job;
        let place = from_root::<H::Root, At, Path>(self.place);
        let group = (concurrency != Concurrency::Overlapping).then(|| {
            (host.attachment(), (name, host.key().at(&place), key.map(|key| key(&arguments))))
        });
        let contexts = (Own::supply(host, &place, abort), Others::supply(host, abort));
        let open = Arc::new(Open { meta: Mutex::new(None), abort: abort.clone() });
        Driver {
            host: host.clone(),
            body: Some(Box::pin(start(arguments.clone(), dependencies, contexts))),
            entry: Some(Entry { arguments, condition, concurrency }),
            sequencer: Some(Sequencer { place, action, open, group }),
            abandon: |host, sequencer| {
                host.defer_with(sequencer, |sequencer, host| {
                    _ = sequencer.end(host, Stage::Rejected(ThunkError::Aborted))
                });
            },
        }
    }
}

type Abandon<H, At, Args, R> = fn(&H, Sequencer<At, Args, R>);

pub struct Driver<H, At: Place, Args, Fut: Future<Output: ThunkResult>> {
    host: H,
    /// Until the first poll.
    entry: Option<Entry<At::Inner, Args>>,
    body: Option<Pin<Box<Fut>>>,
    /// Until the drop.
    sequencer: Option<Sequencer<At, Args, Fut::Output>>,
    /// Made where its bounds hold, which `Drop` cannot ask for.
    abandon: Abandon<H, At, Args, Fut::Output>,
}

// The body is boxed, and nothing else is ever pinned.
impl<H, At: Place, Args, Fut: Future<Output: ThunkResult>> Unpin for Driver<H, At, Args, Fut> {}

impl<H: Host<Root = At::Outer>, At: Place, Args: Clone, Fut, R> Future for Driver<H, At, Args, Fut>
where
    Fut: Future<Output = R>,
    R: ThunkResult<Value: Clone>,
{
    type Output = Result<R::Value, ThunkError<R::Error>>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { host, entry, body, sequencer, .. } = self.get_mut();
        let (Some(future), Some(sequencer)) = (body.as_mut(), sequencer) else {
            panic!("a run was polled after it ended");
        };
        let abort = &sequencer.open.abort;
        if let Some(entry) = entry.take()
            && !abort.is_aborted()
            && !sequencer.begin(host, entry)
        {
            *body = None;
            return Poll::Ready(Err(ThunkError::Skipped));
        }

        let polled = catch_unwind(AssertUnwindSafe(|| match abort.poll_aborted(cx) {
            true => Poll::Ready(Err(ThunkError::Aborted)),
            false => future
                .as_mut()
                .poll(cx)
                .map(|output| output.into_result().map_err(ThunkError::from)),
        }));
        let (result, panic) = match polled {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(result)) => (result, None),
            Err(panic) => (Err(ThunkError::Panicked), Some(panic)),
        };
        *body = None;
        let sent =
            sequencer.end(host, result.clone().map_or_else(Stage::Rejected, Stage::Fulfilled));
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
        Poll::Ready(if sent { result } else { Err(ThunkError::Aborted) })
    }
}

impl<H, At: Place, Args, Fut: Future<Output: ThunkResult>> Drop for Driver<H, At, Args, Fut> {
    fn drop(&mut self) {
        let Some(sequencer) =
            self.sequencer.take().filter(|sequencer| lock(&sequencer.open.meta).is_some())
        else {
            return;
        };
        sequencer.open.abort.abort();
        self.body = None;
        let abandoned = catch_unwind(AssertUnwindSafe(|| (self.abandon)(&self.host, sequencer)));
        // A second panic during unwinding would abort the process.
        if let Err(panic) = abandoned
            && !std::thread::panicking()
        {
            resume_unwind(panic);
        }
    }
}
