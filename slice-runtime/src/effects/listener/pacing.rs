//! Turns the triggers of an async listener into runs.

use super::supervisor::{Spawned, Supervised, Supervisor};
use super::{ListenerContext, backlog::Backlog, delay::Delay, log::Cursor};
use crate::Slice;
use crate::effects::task::{BoxedFuture, EffectResult, Failure, Origin};
use crate::effects::{AbortHandle, InstanceKey, lineage::Lineage, lock};
use crate::store::{MaybeSend, Mode};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::{Context, Poll, ready};
use core::{panic::Location, pin::Pin, time::Duration};
use std::sync::{Arc, Mutex, Weak};
use std::{boxed::Box, collections::HashMap};

/// The options that say when a listener's triggers start runs.
pub(super) struct Pacing<M: Mode, T> {
    pub(super) pace: Pace<M>,
    pub(super) overlap: Overlap,
    pub(super) key_of: Option<KeyOf<T>>,
}

type KeyOf<T> = Box<dyn Fn(&T) -> InstanceKey + Send + Sync>;

pub(super) enum Pace<M: Mode> {
    Immediate,
    Debounce(Delay<M>),
    Throttle(Delay<M>),
}

/// What a trigger does while a run is open.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overlap {
    Runs,
    CancelsEarlier,
    IsIgnored,
}

impl<M: Mode, T> Default for Pacing<M, T> {
    fn default() -> Self {
        Self { pace: Pace::Immediate, overlap: Overlap::Runs, key_of: None }
    }
}

/// The runs and the timer for one key of `per_key`, or for the whole listener if it has no such
/// option. The tasks of those runs and that timer keep the lane alive.
struct Lane<T, A> {
    /// The node above this lane's runs in the cancellation tree.
    runs: AbortHandle,
    waiting: Mutex<Waiting<T, A>>,
}

/// The trigger that waits for a timer, and the task that holds that timer.
struct Waiting<T, A> {
    trigger: Option<(T, Cursor<A>)>,
    timer: Option<AbortHandle>,
}

type LaneOf<S, T> = Lane<T, <S as Slice>::Action>;

/// A listener's async effect, with all that is needed to start its runs.
pub struct Effect<S: Slice, M: Mode, T, F> {
    supervisor: Arc<Supervisor<S, M>>,
    /// The listener's node in the cancellation tree, above the nodes of its lanes and its timers.
    node: AbortHandle,
    function: Mutex<F>,
    written_at: &'static Location<'static>,
    pacing: Pacing<M, T>,
    /// Set once a run has unsubscribed. A run that has not been polled yet then does nothing.
    is_closed: Arc<AtomicBool>,
    lanes: Mutex<HashMap<InstanceKey, Weak<LaneOf<S, T>>>>,
}

impl<S: Slice, M: Mode, T, F, Fut> Effect<S, M, T, F>
where
    F: FnMut(ListenerContext<S, M>, T) -> Fut,
    Fut: Future<Output: EffectResult>,
    Supervised<S, M, EffectRun<S, M, T, F, Fut>>: MaybeSend<M>,
{
    #[track_caller]
    pub(super) fn new(
        supervisor: Arc<Supervisor<S, M>>,
        node: AbortHandle,
        function: F,
        pacing: Pacing<M, T>,
    ) -> Self {
        Self {
            supervisor,
            node,
            function: Mutex::new(function),
            written_at: Location::caller(),
            pacing,
            is_closed: Arc::default(),
            lanes: Mutex::default(),
        }
    }

    fn lane(&self, value: &T) -> Arc<LaneOf<S, T>> {
        let key = self.pacing.key_of.as_ref().map(|key_of| key_of(value)).unwrap_or_default();
        let known = lock(&self.lanes).get(&key).and_then(Weak::upgrade);
        if let Some(lane) = known.filter(|lane| !lane.runs.is_aborted()) {
            return lane;
        }
        let waiting = Mutex::new(Waiting { trigger: None, timer: None });
        let lane = Arc::new(Lane { runs: self.node.child(), waiting });
        let mut lanes = lock(&self.lanes);
        // Unused lanes are dropped only when the map is full. The spare room keeps that rare.
        if lanes.len() == lanes.capacity() {
            lanes.retain(|_, lane| lane.strong_count() > 0);
            let room = lanes.len();
            lanes.reserve(room);
        }
        lanes.insert(key, Arc::downgrade(&lane));
        lane
    }

    pub(super) fn trigger(
        self: &Arc<Self>,
        value: T,
        cursor: Cursor<S::Action>,
    ) -> Result<(), Failure> {
        let (lane, lineage) = (self.lane(&value), cursor.lineage().clone());
        let (Pace::Debounce(delay) | Pace::Throttle(delay)) = &self.pacing.pace else {
            return self.start(&lane, value, cursor, &lineage);
        };
        let is_throttled = matches!(self.pacing.pace, Pace::Throttle(_));
        let (now, mut waiting) = (delay.now(), lock(&lane.waiting));
        let is_timing = waiting.timer.as_ref().is_some_and(|timer| !timer.is_aborted());
        waiting.trigger = Some((value, cursor));
        if is_throttled && is_timing {
            return Ok(());
        }
        let timer = self.node.child();
        let earlier = waiting.timer.replace(timer.clone());
        let leading = if is_throttled { waiting.trigger.take() } else { None };
        drop(waiting);
        if let Some(earlier) = earlier {
            earlier.abort();
        }
        let started = match leading {
            Some((value, cursor)) => self.start(&lane, value, cursor, &lineage),
            None => Ok(()),
        };
        let origin = Origin { kind: "the timer of the listener", at: self.written_at };
        let task = Spawned { abort: timer.clone(), backlog: None, lineage: Lineage::NONE, origin };
        let phase = RunPhase::Timing { timer, since: now, sleep: None };
        self.supervisor.spawn(task, EffectRun { effect: self.clone(), lane, phase });
        started
    }

    /// Spawns a run of the effect, unless `first` or the limit on endless loops forbids it. `cause`
    /// is the lineage of the trigger.
    fn start(
        self: &Arc<Self>,
        lane: &Arc<LaneOf<S, T>>,
        value: T,
        cursor: Cursor<S::Action>,
        cause: &Lineage,
    ) -> Result<(), Failure> {
        if self.pacing.overlap == Overlap::IsIgnored && lane.runs.has_children() {
            return Ok(());
        }
        let Some(lineage) = cause.descend()? else { return Ok(()) };
        let (abort, triggered_at) = (lane.runs.child(), cursor.position());
        let backlog = Backlog::new(abort.id(), cursor);
        let context = ListenerContext {
            supervisor: self.supervisor.clone(),
            listener: self.node.id(),
            rivals: lane.runs.clone(),
            abort: abort.clone(),
            backlog: backlog.clone(),
            triggered_at,
            is_closed: self.is_closed.clone(),
        };
        if self.pacing.overlap == Overlap::CancelsEarlier {
            context.cancel_earlier();
        }
        let origin = Origin { kind: "a run of the listener", at: self.written_at };
        let task = Spawned { abort, backlog: Some(backlog), lineage, origin };
        let phase = RunPhase::Running(Some((context, value)), None);
        self.supervisor.spawn(task, EffectRun { effect: self.clone(), lane: lane.clone(), phase });
        Ok(())
    }

    /// Starts a run for the trigger that waited for this timer, if there is one. Returns whether
    /// the timer must time another period, as a throttle does after each run that it starts.
    fn time_is_up(
        self: &Arc<Self>,
        lane: &Arc<LaneOf<S, T>>,
        timer: &AbortHandle,
    ) -> Result<bool, Failure> {
        let mut waiting = lock(&lane.waiting);
        if timer.is_aborted() || waiting.timer.as_ref().map(AbortHandle::id) != Some(timer.id()) {
            return Ok(false);
        }
        let mut trigger = waiting.trigger.take();
        if !self.supervisor.has(self.node.id()) {
            trigger = None;
        }
        let again = trigger.is_some() && matches!(self.pacing.pace, Pace::Throttle(_));
        if !again {
            waiting.timer = None;
        }
        drop(waiting);
        if let Some((value, cursor)) = trigger {
            self.start(lane, value, cursor, &Lineage::NONE)?;
        }
        Ok(again)
    }
}

/// What a task does: it times a delay, or it runs the effect. The timer's `sleep` and the effect
/// are first called inside the task, since they may need the executor's context.
enum RunPhase<S: Slice, M: Mode, T, Fut> {
    Timing { timer: AbortHandle, since: Option<Duration>, sleep: Option<BoxedFuture<M>> },
    Running(Option<(ListenerContext<S, M>, T)>, Option<Pin<Box<Fut>>>),
}

/// The future of one task of a listener, which is a timer or a run of the effect.
pub struct EffectRun<S: Slice, M: Mode, T, F, Fut> {
    effect: Arc<Effect<S, M, T, F>>,
    lane: Arc<LaneOf<S, T>>,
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
        let Self { effect, lane, phase } = self.get_mut();
        match phase {
            RunPhase::Timing { timer, since, sleep } => {
                while let Pace::Debounce(delay) | Pace::Throttle(delay) = &effect.pacing.pace {
                    let sleeping = sleep.get_or_insert_with(|| delay.sleep_since(since.take()));
                    ready!(sleeping.call(cx.waker().clone()));
                    *sleep = None;
                    if !effect.time_is_up(lane, timer)? {
                        break;
                    }
                }
                Poll::Ready(Ok(()))
            }
            RunPhase::Running(arguments, future) => {
                if let Some((context, value)) = arguments.take()
                    && !effect.is_closed.load(SeqCst)
                {
                    *future = Some(Box::pin(lock(&effect.function)(context, value)));
                }
                match future {
                    Some(future) => future.as_mut().poll(cx).map(EffectResult::into_result),
                    None => Poll::Ready(Ok(())),
                }
            }
        }
    }
}
