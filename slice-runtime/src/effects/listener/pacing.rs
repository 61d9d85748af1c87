//! Turns the triggers of an async listener into runs.

use super::ListenerContext;
use super::log::Cursor;
use super::supervisor::{Nodes, Supervised, Supervisor};
use crate::Slice;
use crate::effects::task::{EffectResult, Failure, Task};
use crate::effects::{AbortHandle, lineage::Lineage, lock};
use crate::store::{Callback, MaybeSend, Mode};
use core::pin::Pin;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::{Context, Poll, ready};
use std::boxed::Box;
use std::sync::{Arc, Mutex};

/// Starts a timer.
pub(super) type Sleep<M> = Callback<M, (), Task<M>>;

pub(super) enum Pace<M: Mode> {
    Immediate,
    Debounce(Sleep<M>),
    Throttle(Sleep<M>),
}

/// What a trigger does while a run is open.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overlap {
    Runs,
    CancelsEarlier,
    IsIgnored,
}

/// The trigger that waits for a timer, and the task that holds that timer.
struct Waiting<T> {
    value: Option<T>,
    timer: Option<AbortHandle>,
}

pub struct Effect<S: Slice, M: Mode, T, F> {
    supervisor: Arc<Supervisor<S, M>>,
    nodes: Nodes,
    function: Mutex<F>,
    pace: Pace<M>,
    overlap: Overlap,
    is_closed: Arc<AtomicBool>,
    waiting: Mutex<Waiting<T>>,
}

impl<S: Slice, M: Mode, T, F, Fut> Effect<S, M, T, F>
where
    F: FnMut(ListenerContext<S, M>, T) -> Fut,
    Fut: Future<Output: EffectResult>,
    Supervised<S, M, EffectRun<S, M, T, F, Fut>>: MaybeSend<M>,
{
    pub(super) fn new(
        supervisor: Arc<Supervisor<S, M>>,
        nodes: Nodes,
        function: F,
        pace: Pace<M>,
        overlap: Overlap,
    ) -> Self {
        Self {
            supervisor,
            nodes,
            function: Mutex::new(function),
            pace,
            overlap,
            is_closed: Arc::default(),
            waiting: Mutex::new(Waiting { value: None, timer: None }),
        }
    }

    pub(super) fn trigger(
        self: &Arc<Self>,
        value: T,
        cursor: Cursor<S::Action>,
    ) -> Result<(), Failure> {
        let mut waiting = self.lock_waiting();
        let (now, earlier) = match (&self.pace, &waiting.timer) {
            (Pace::Immediate, _) => {
                drop(waiting);
                return self.start(value, cursor);
            }
            (Pace::Throttle(_), Some(_)) => {
                waiting.value = Some(value);
                return Ok(());
            }
            (Pace::Throttle(_), None) => (Some(value), None),
            (Pace::Debounce(_), _) => {
                waiting.value = Some(value);
                (None, waiting.timer.take())
            }
        };
        if let Some(earlier) = earlier {
            earlier.abort();
        }
        let timer = waiting.timer.insert(self.nodes.timers.child()).clone();
        drop(waiting);
        let started = now.map_or(Ok(()), |value| self.start(value, cursor));
        let phase = RunPhase::Timing(timer.clone(), None);
        self.supervisor.spawn(timer, Lineage::NONE, EffectRun { effect: self.clone(), phase });
        started
    }

    /// Forgets the trigger that waits for a timer, if the timer was cancelled from outside.
    fn lock_waiting(&self) -> std::sync::MutexGuard<'_, Waiting<T>> {
        let mut waiting = lock(&self.waiting);
        if waiting.timer.take_if(|timer| timer.is_aborted()).is_some() {
            waiting.value = None;
        }
        waiting
    }

    fn start(self: &Arc<Self>, value: T, cursor: Cursor<S::Action>) -> Result<(), Failure> {
        match self.overlap {
            Overlap::CancelsEarlier => self.nodes.runs.abort_children_before(u64::MAX),
            Overlap::IsIgnored if self.nodes.runs.has_children() => return Ok(()),
            _ => {}
        }
        let Some(lineage) = cursor.lineage().descend()? else { return Ok(()) };
        let (supervisor, abort) = (self.supervisor.clone(), self.nodes.runs.child());
        let (nodes, is_closed) = (self.nodes.clone(), self.is_closed.clone());
        let context = ListenerContext::new(supervisor, nodes, abort.clone(), cursor, is_closed);
        let phase = RunPhase::Running(context, Some(value), None);
        self.supervisor.spawn(abort, lineage, EffectRun { effect: self.clone(), phase });
        Ok(())
    }

    /// Starts the trigger that waited for this timer. Says whether to time another period.
    fn time_is_up(self: &Arc<Self>, timer: &AbortHandle) -> Result<bool, Failure> {
        let mut waiting = lock(&self.waiting);
        if timer.is_aborted() {
            return Ok(false);
        }
        let value = waiting.value.take().filter(|_| self.supervisor.has(self.nodes.id()));
        let again = value.is_some() && matches!(self.pace, Pace::Throttle(_));
        waiting.timer.take_if(|_| !again);
        drop(waiting);
        if let Some(value) = value {
            self.start(value, self.supervisor.log.end())?;
        }
        Ok(again)
    }
}

/// The timer and the effect are first called inside the task, where the executor's context is.
enum RunPhase<S: Slice, M: Mode, T, Fut> {
    Timing(AbortHandle, Option<Task<M>>),
    Running(ListenerContext<S, M>, Option<T>, Option<Pin<Box<Fut>>>),
}

pub struct EffectRun<S: Slice, M: Mode, T, F, Fut> {
    effect: Arc<Effect<S, M, T, F>>,
    phase: RunPhase<S, M, T, Fut>,
}

// The futures are boxed, and nothing else is ever pinned.
impl<S: Slice, M: Mode, T, F, Fut> Unpin for EffectRun<S, M, T, F, Fut> {}

impl<S: Slice, M: Mode, T, F, Fut> Future for EffectRun<S, M, T, F, Fut>
where
    F: FnMut(ListenerContext<S, M>, T) -> Fut,
    Fut: Future<Output: EffectResult>,
    Supervised<S, M, Self>: MaybeSend<M>,
{
    type Output = Result<(), Failure>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { effect, phase } = self.get_mut();
        match phase {
            RunPhase::Timing(timer, sleep) => {
                while let Pace::Debounce(new_sleep) | Pace::Throttle(new_sleep) = &effect.pace {
                    ready!(Pin::new(sleep.get_or_insert_with(|| new_sleep.call(()))).poll(cx));
                    *sleep = None;
                    if !effect.time_is_up(timer)? {
                        break;
                    }
                }
                Poll::Ready(Ok(()))
            }
            RunPhase::Running(context, value, future) => {
                if let Some(value) = value.take()
                    && !context.is_closed.load(SeqCst)
                {
                    *future = Some(Box::pin(lock(&effect.function)(context.clone(), value)));
                }
                let poll = future.as_mut().map_or(Poll::Ready(Ok(())), |future| {
                    future.as_mut().poll(cx).map(EffectResult::into_result)
                });
                context.forget_backlog();
                poll
            }
        }
    }
}
