//! Drives one run of a thunk from `pending` to its final action.
//!
//! This code is compiled again for each thunk, so it only moves that thunk's values around. The
//! decisions are made in `open_runs.rs`, which is compiled once for each mode.

use super::host::Host;
use super::job::{Concurrency, Job, MakeAction};
use super::ledger::Open;
use super::lifecycle::{Stage, ThunkResult};
use super::open_runs::Refusal;
use super::supply::{OwnContext, Supply};
use super::{ThunkError, ThunkMeta};
use crate::effects::sending::{catch_up, catch_up_soon};
use crate::effects::{AbortHandle, abort::polling};
use crate::internal::{Engine, Parcel, Route};
use crate::store::{CallbackMut, MaybeSend, Mode};
use crate::{Slice, StoreError};
use core::any::{Any, TypeId};
use core::pin::Pin;
use core::sync::atomic::Ordering::SeqCst;
use core::task::{Context, Poll};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, string::String};

/// The future of a run of the job `J`, on an instance of `T`.
pub struct Driver<H: Host, T: Slice, J, Args, Fut: Future<Output: ThunkResult>> {
    site: Site<H>,
    phase: Phase<H, T, J, Args, Fut>,
}

/// Where a run takes place: its handle, the route to its instance, and its node in the cancellation
/// tree.
pub(super) struct Site<H: Host> {
    pub(super) host: H,
    pub(super) route: Route<H::Mode>,
    pub(super) abort: AbortHandle,
}

/// A pointer to [`begin`]. It is taken where that function's bounds hold, so that the future's type
/// need not repeat them.
type Begin<H, T, J, Args, Fut> = fn(&Site<H>, J) -> Result<Started<H, T, Args, Fut>, Refusal>;

/// How far a run has come. It is `Refused` if it could not start and the caller has not been told
/// yet.
enum Phase<H: Host, T: Slice, J, Args, Fut: Future<Output: ThunkResult>> {
    Waiting(J, Begin<H, T, J, Args, Fut>),
    Running(Started<H, T, Args, Fut>),
    Refused(Refusal),
    Ended,
}

/// A run that has dispatched its `pending`, with what it needs for its final action.
pub(super) struct Started<H: Host, T: Slice, Args, Fut: Future<Output: ThunkResult>> {
    body: Pin<Box<Fut>>,
    open: Arc<Open<H::Mode>>,
    meta: ThunkMeta<Args>,
    action: MakeAction<T, Args, Fut::Output>,
}

/// Decides whether a run starts, and if so dispatches `pending`. Call it inside `exclusive`.
pub(super) fn begin<H, T, Given, Args, Deps, Own, Others, Reads, Fut, OtherPaths, ReadPaths>(
    Site { host, route, abort }: &Site<H>,
    job: Job<T, Given, Args, Deps, (Own, Others), Reads, Fut>,
) -> Result<Started<H, T, Args, Fut>, Refusal>
where
    H: Host,
    T: Slice,
    Args: Clone + 'static,
    Own: OwnContext<H>,
    Others: Supply<H, OtherPaths>,
    Reads: Supply<H, ReadPaths>,
    Fut: Future<Output: ThunkResult + 'static>,
    ThunkMeta<Args>: MaybeSend<H::Mode>,
{
    let Job { action, name, concurrency, .. } = job;
    let (engine, runs) = (host.engine().at(route), host.open_runs());
    catch_up(&engine, abort);

    let (others, reads) = match <(Others, Reads)>::supply(host, abort) {
        Ok(supplied) => supplied,
        Err(missing) => return Err(report_missing(&engine, name, missing)),
    };
    let reading = engine.read();
    let mut accepted = None;
    if let Some(view) = reading.slice() {
        let arguments = (job.arguments)(job.given, view.state(), &reads);
        if (job.condition)(view.state(), &arguments, &reads) {
            accepted = Some(arguments);
        }
    }
    reading.end();
    let Some(arguments) = accepted else { return Err(Refusal::Skipped) };

    let mut rivalry = None;
    if concurrency != Concurrency::Overlapping {
        rivalry = Some((route.key(), None));
    }
    if let (Some(rivalry), Some(key)) = (&mut rivalry, job.key) {
        rivalry.1 = Some(key(&arguments));
    }
    let meta = ThunkMeta::new(arguments);
    let aborted_action = CallbackMut::new(meta.clone(), move |meta, ()| -> Box<dyn Any> {
        Box::new(Parcel::new(action(Stage::Rejected(ThunkError::Aborted), meta.clone())))
    });
    let open = Open {
        abort: abort.clone(),
        request_id: meta.request_id.clone(),
        route: route.clone(),
        name,
        rivalry,
        abort_on: job.abort_on.zip(Some(const { TypeId::of::<T::Action>() })),
        aborted_action: Mutex::new(aborted_action),
        is_finished: false.into(),
    };
    // Everything that can panic comes before the run is opened, so that a panic leaves none open.
    let contexts = (Own::supply(host, route, abort), others);
    let body = Box::pin((job.start)(meta.args.clone(), job.dependencies, contexts));
    let pending = &mut Parcel::new(action(Stage::Pending, meta.clone()));
    let open = runs.open(&engine, open, concurrency, pending)?;
    Ok(Started { body, open, meta, action })
}

fn report_missing<M: Mode>(engine: &Engine<'_, M>, thunk: &str, missing: String) -> Refusal {
    let message = std::format!("`{thunk}` needs {missing}");
    engine.report(StoreError::Background { task: "thunk", error: message.clone().into() });
    Refusal::Missing(message)
}

impl Refusal {
    fn error<E>(&self) -> ThunkError<E> {
        match self {
            Self::Aborted => ThunkError::Aborted,
            Self::Skipped => ThunkError::Skipped,
            Self::Missing(message) => ThunkError::Message(message.as_str().into()),
        }
    }
}

/// Calls the app's own code as part of `run`, and returns the payload if that code panics.
fn panic_of(run: &AbortHandle, code: &mut dyn FnMut()) -> Option<Box<dyn Any + Send>> {
    let _polling = polling(Some(run.clone()));
    catch_unwind(AssertUnwindSafe(code)).err()
}

impl<H: Host, T: Slice, J, Args, Fut: Future<Output: ThunkResult>> Driver<H, T, J, Args, Fut> {
    pub(super) fn new(site: Site<H>, job: J, begin: Begin<H, T, J, Args, Fut>) -> Self {
        Self { site, phase: Phase::Waiting(job, begin) }
    }

    /// Dispatches `pending`, unless that was tried before.
    pub(super) fn start(&mut self) {
        let Self { site, phase } = self;
        if !matches!(phase, Phase::Waiting(..)) {
            return;
        } else if site.abort.is_aborted() {
            return *phase = Phase::Refused(Refusal::Aborted);
        }
        // The phase is set before the watchers run, so that their panic cannot leave the run open.
        site.host.engine().in_batch(true, &mut || {
            if let Phase::Waiting(job, begin) = core::mem::replace(phase, Phase::Ended) {
                *phase = match begin(site, job) {
                    Ok(started) => Phase::Running(started),
                    Err(refusal) => Phase::Refused(refusal),
                };
            }
        });
    }
}

// The body is boxed, and nothing else is ever pinned.
impl<H: Host, T: Slice, J, Args, Fut: Future<Output: ThunkResult>> Unpin
    for Driver<H, T, J, Args, Fut>
{
}

impl<H: Host, T: Slice, J, Args, Fut, R> Future for Driver<H, T, J, Args, Fut>
where
    Fut: Future<Output = R>,
    R: ThunkResult<Value: Clone>,
{
    type Output = Result<R::Value, ThunkError<R::Error>>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.get_mut();
        this.site.abort.note_poll();
        this.start();
        let Self { site, phase } = this;
        let body = match phase {
            Phase::Running(started) => &mut started.body,
            Phase::Refused(refusal) => {
                let error = refusal.error();
                *phase = Phase::Ended;
                return Poll::Ready(Err(error));
            }
            Phase::Waiting(..) | Phase::Ended => panic!("a run was polled after it ended"),
        };
        // The action and the caller each get the result.
        let (mut result, mut copy, mut panic) = (None, None, None);
        if !site.abort.poll_aborted(cx) {
            panic = panic_of(&site.abort, &mut || {
                if let Poll::Ready(output) = body.as_mut().poll(cx) {
                    result = Some(output.into_result().map_err(ThunkError::from));
                    copy = result.clone();
                }
            });
            if panic.is_some() {
                copy = Some(Err(ThunkError::Panicked));
            } else if result.is_none() {
                return Poll::Pending;
            }
        }
        let Phase::Running(Started { body, open, meta, action }) =
            core::mem::replace(phase, Phase::Ended)
        else {
            unreachable!("it was running just now")
        };
        let mut body = Some(body);
        let panic = panic.or(panic_of(&site.abort, &mut || body = None));

        let mut parcel;
        let parcel: Option<&mut dyn Any> = match copy {
            Some(result) => {
                parcel = Parcel::new(action(Stage::of(result), meta));
                Some(&mut parcel)
            }
            None => None,
        };
        let counts = site.host.open_runs().end(&site.host.engine(), &open, parcel);
        match (panic, result) {
            (Some(panic), _) => resume_unwind(panic),
            (None, Some(result)) if counts => Poll::Ready(result),
            (None, _) => Poll::Ready(Err(ThunkError::Aborted)),
        }
    }
}

impl<H: Host, T: Slice, J, Args, Fut: Future<Output: ThunkResult>> Drop
    for Driver<H, T, J, Args, Fut>
{
    fn drop(&mut self) {
        if let Phase::Running(Started { open, .. }) = &self.phase {
            open.is_finished.store(true, SeqCst);
            self.site.abort.abort();
            let mut phase = Some(core::mem::replace(&mut self.phase, Phase::Ended));
            let panic = panic_of(&self.site.abort, &mut || drop(phase.take()));
            catch_up_soon(&self.site.host.engine(), &self.site.abort);
            if let Some(panic) = panic
                && !std::thread::panicking()
            {
                resume_unwind(panic);
            }
        }
    }
}
