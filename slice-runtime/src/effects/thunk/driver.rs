//! Drives one run of a thunk from `pending` to its final action.

use super::host::Host;
use super::job::{Committed, Concurrency, Job, MakeAction};
use super::lifecycle::{Stage, ThunkResult};
use super::open_runs::Open;
use super::supply::{OwnContext, Supply};
use super::{ThunkError, ThunkMeta};
use crate::effects::{AbortHandle, lock};
use crate::store::{CallbackMut, MaybeSend, MaybeSync};
use crate::wrapper::{Place, UniquePlace};
use crate::{Slice, StoreError};
use core::any::{Any, TypeId};
use core::pin::Pin;
use core::sync::atomic::Ordering::SeqCst;
use core::task::{Context, Poll};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, string::String, vec::Vec};

type Failure<Fut> = ThunkError<<<Fut as Future>::Output as ThunkResult>::Error>;

/// [`begin`], made where its bounds hold, so that the future's type need not repeat them.
type Begin<H, At, J, Args, Fut> =
    fn(&H, &At, J, &AbortHandle) -> Result<Started<H, At, Args, Fut>, Refusal>;

pub struct Driver<H: Host, At: Place, J, Args, Fut: Future<Output: ThunkResult>> {
    pub(super) host: H,
    pub(super) place: At,
    pub(super) abort: AbortHandle,
    pub(super) phase: Phase<H, At, J, Args, Fut>,
}

pub(super) enum Phase<H: Host, At: Place, J, Args, Fut: Future<Output: ThunkResult>> {
    Waiting(J, Begin<H, At, J, Args, Fut>),
    Running(Started<H, At, Args, Fut>),
    Refused(Refusal),
    Ended,
}

pub(super) struct Started<H: Host, At: Place, Args, Fut: Future<Output: ThunkResult>> {
    body: Pin<Box<Fut>>,
    open: Arc<Open<H::Mode>>,
    meta: ThunkMeta<Args>,
    action: MakeAction<At::Inner, Args, Fut::Output>,
}

/// Why a run made no action.
pub(super) enum Refusal {
    Aborted,
    Skipped,
    /// What the store could not supply.
    Missing(String),
}

/// Decides whether a run starts, and if so dispatches `pending`. Call it inside `exclusive`.
pub(super) fn begin<H, At, Given, Args, Deps, Own, Others, Reads, Fut, OtherPaths, ReadPaths>(
    host: &H,
    place: &At,
    job: Job<At::Inner, Given, Args, Deps, (Own, Others), Reads, Fut>,
    abort: &AbortHandle,
) -> Result<Started<H, At, Args, Fut>, Refusal>
where
    H: Host,
    At: UniquePlace<Outer = H::Root>,
    Args: Clone + 'static,
    Own: OwnContext<H, At>,
    Others: Supply<H, OtherPaths>,
    Reads: Supply<H, ReadPaths>,
    Fut: Future<Output: ThunkResult + 'static>,
    (H::Weak, At, ThunkMeta<Args>): MaybeSend<H::Mode>,
    Mutex<At>: MaybeSync<H::Mode>,
{
    let Job {
        given,
        dependencies,
        arguments,
        condition,
        start,
        action,
        name,
        concurrency,
        key,
        abort_on,
    } = job;
    let runs = host.open_runs();
    runs.catch_up(host);

    let supplied =
        Others::supply(host, abort).and_then(|others| Ok((others, Reads::supply(host, abort)?)));
    let (others, reads) = supplied.map_err(|missing| {
        let message = std::format!("`{name}` needs {missing}");
        host.report(StoreError::Background { task: "thunk", error: message.clone().into() });
        Refusal::Missing(message)
    })?;
    let arguments = host.try_read(|root| {
        let slice = place.get(root)?;
        Some(arguments(given, slice, &reads))
            .filter(|arguments| condition(slice, arguments, &reads))
    });
    let arguments = arguments.flatten().ok_or(Refusal::Skipped)?;

    let instance = host.key().at(place);
    let group = (concurrency != Concurrency::Overlapping)
        .then(|| (name, instance.clone(), key.map(|key| key(&arguments))));
    while let Some(rival) = group.as_ref().and_then(|group| runs.rival(group)) {
        if concurrency == Concurrency::First && !rival.abort.is_aborted() {
            return Err(Refusal::Skipped);
        }
        runs.abort(host, &rival.abort);
    }
    // A child of the rival, perhaps.
    if abort.is_aborted() {
        return Err(Refusal::Aborted);
    }

    let meta = ThunkMeta::new(arguments);
    let send_aborted = CallbackMut::new(
        (host.downgrade(), place.clone(), meta.clone()),
        move |(host, place, meta), store: Box<dyn Any>| {
            if let Some(host) = H::upgrade(host, &*store) {
                send(
                    &host,
                    place.action(action(Stage::Rejected(ThunkError::Aborted), meta.clone())),
                );
            }
        },
    );
    let open = Arc::new(Open {
        abort: abort.clone(),
        instance,
        group,
        send_aborted: Mutex::new(send_aborted),
        followers: Mutex::default(),
        is_finished: false.into(),
    });
    runs.insert(&open);
    let sent = catch_unwind(AssertUnwindSafe(|| {
        send(host, place.action(action(Stage::Pending, meta.clone())))
    }));
    if !matches!(sent, Ok(true)) {
        runs.remove(abort.id());
        return Err(sent.map_or_else(|panic| resume_unwind(panic), |_| Refusal::Skipped));
    }
    runs.started(host, &open);
    *lock(&open.followers) = follow(host, place, abort, abort_on);

    let contexts = (Own::supply(host, place, abort), others);
    Ok(Started {
        body: Box::pin(start(meta.args.clone(), dependencies, contexts)),
        open,
        meta,
        action,
    })
}

/// Dispatches an action, and says whether it was accepted.
fn send<H: Host>(host: &H, action: <H::Root as Slice>::Action) -> bool {
    host.try_dispatch(action).map_err(|rejection| host.report(rejection.into())).is_ok()
}

/// Aborts the run after an action that matches `abort_on`, or that removes its instance.
fn follow<H: Host, At: UniquePlace<Outer = H::Root>>(
    host: &H,
    place: &At,
    abort: &AbortHandle,
    abort_on: Option<fn(&Committed<'_>) -> bool>,
) -> Vec<crate::store::SubscriptionHandle<H::Mode>>
where
    Mutex<At>: MaybeSync<H::Mode>,
{
    let on_action = abort_on.map(|pattern| {
        let abort = abort.clone();
        host.follow_actions(
            Mutex::new(place.clone()),
            move |place, action, reaches_host| {
                let is_ours = reaches_host && lock(place).is_addressed(action);
                pattern(&Committed {
                    action,
                    hidden: (!is_ours).then(TypeId::of::<<At::Inner as Slice>::Action>),
                })
            },
            move |_, host| host.open_runs().abort(host, &abort),
        )
    });
    let on_removal = (!(host.is_fixed() && At::__IS_FIXED)).then(|| {
        let abort = abort.clone();
        let check = move |place: &Mutex<At>, host: &H| {
            if host.try_read(|root| lock(place).get(root).is_some()) != Some(true) {
                host.open_runs().abort(host, &abort);
            }
        };
        // A reaction to `pending` may have removed it already.
        let place = Mutex::new(place.clone());
        check(&place, host);
        host.follow_removals(place, check)
    });
    on_action.into_iter().chain(on_removal).collect()
}

impl<H: Host, At: Place, J, Args, Fut: Future<Output: ThunkResult>> Driver<H, At, J, Args, Fut> {
    /// Dispatches `pending`, unless that was tried before.
    pub(super) fn start(&mut self) {
        self.phase = match core::mem::replace(&mut self.phase, Phase::Ended) {
            Phase::Waiting(..) if self.abort.is_aborted() => Phase::Refused(Refusal::Aborted),
            Phase::Waiting(job, begin) => {
                // Kept before the watchers run, so that their panic cannot leave the run open.
                return self.host.clone().exclusive(|| {
                    self.phase = begin(&self.host, &self.place, job, &self.abort)
                        .map_or_else(Phase::Refused, Phase::Running);
                });
            }
            other => other,
        };
    }
}

// The body is boxed, and nothing else is ever pinned.
impl<H: Host, At: Place, J, Args, Fut: Future<Output: ThunkResult>> Unpin
    for Driver<H, At, J, Args, Fut>
{
}

impl<H: Host<Root = At::Outer>, At: Place, J, Args, Fut, R> Future for Driver<H, At, J, Args, Fut>
where
    Fut: Future<Output = R>,
    R: ThunkResult<Value: Clone>,
{
    type Output = Result<R::Value, Failure<Fut>>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.get_mut();
        this.start();
        let Self { host, place, abort, phase } = this;
        let polled = match phase {
            Phase::Running(_) if abort.poll_aborted(cx) => {
                Ok(Poll::Ready(Err(ThunkError::Aborted)))
            }
            Phase::Running(run) => catch_unwind(AssertUnwindSafe(|| {
                run.body
                    .as_mut()
                    .poll(cx)
                    .map(|output| output.into_result().map_err(ThunkError::from))
            })),
            Phase::Refused(Refusal::Aborted) => Ok(Poll::Ready(Err(ThunkError::Aborted))),
            Phase::Refused(Refusal::Skipped) => Ok(Poll::Ready(Err(ThunkError::Skipped))),
            Phase::Refused(Refusal::Missing(message)) => {
                Ok(Poll::Ready(Err(ThunkError::Message(message.as_str().into()))))
            }
            Phase::Waiting(..) | Phase::Ended => panic!("a run was polled after it ended"),
        };
        let (result, panic) = match polled {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(result)) => (result, None),
            Err(panic) => (Err(ThunkError::Panicked), Some(panic)),
        };
        let Phase::Running(Started { body, open, meta, action }) =
            core::mem::replace(phase, Phase::Ended)
        else {
            return Poll::Ready(result);
        };
        drop(body);

        let was_open = host.exclusive(|| {
            let (runs, is_abort) = (host.open_runs(), matches!(result, Err(ThunkError::Aborted)));
            open.is_finished.store(true, SeqCst);
            let was_open = !is_abort && runs.close(host, abort.id(), false).is_some();
            runs.catch_up(host);
            if is_abort {
                runs.abort(host, abort);
            } else if was_open {
                let stage = result.clone().map_or_else(Stage::Rejected, Stage::Fulfilled);
                // If its result is refused, the run still has to be seen to end.
                if !send(host, place.action(action(stage, meta))) {
                    open.send_aborted(host);
                }
            }
            was_open
        });
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
        Poll::Ready(if was_open { result } else { Err(ThunkError::Aborted) })
    }
}

impl<H: Host, At: Place, J, Args, Fut: Future<Output: ThunkResult>> Drop
    for Driver<H, At, J, Args, Fut>
{
    fn drop(&mut self) {
        let Phase::Running(Started { body, open, .. }) =
            core::mem::replace(&mut self.phase, Phase::Ended)
        else {
            return;
        };
        open.is_finished.store(true, SeqCst);
        self.abort.abort();
        drop(body);
        let abandoned = catch_unwind(AssertUnwindSafe(|| {
            self.host.defer(open, |open, host| {
                host.exclusive(|| {
                    let runs = host.open_runs();
                    runs.catch_up(host);
                    runs.abort(host, &open.abort);
                });
            });
        }));
        // A second panic during unwinding would abort the process.
        if let Err(panic) = abandoned
            && !std::thread::panicking()
        {
            resume_unwind(panic);
        }
    }
}
