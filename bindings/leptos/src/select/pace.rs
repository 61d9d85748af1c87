//! Keeps time for the memos that wait for the levels above them.
//!
//! Leptos does not say when its effects have all run. So a task takes its place in their queue:
//! when it first runs, the turn of the dispatch has ended, and after a few more rounds of that
//! queue the *period* has ended, and what changed in it counts as settled.

use super::handover::{Handover, yield_to_tasks_from_afar};
use super::link::{HAS_THREADS, Link, from_the_top_down};
use crate::reactive::{has_effects, lock, try_spawn_local, yield_now};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::task::{Poll, Waker};

/// How many quiet rounds of the effect queue end a period. An app may pass a list's ids through
/// this many effects, one after another, and its rows still wait for the list to be drawn.
const ROUNDS: usize = 8;

/// The clock that all the levels of one tree share.
#[derive(Default)]
pub(super) struct Pace {
    has_levels: AtomicBool,
    has_started: AtomicBool,
    is_running: AtomicBool,
    is_threaded: AtomicBool,
    has_turn_ended: AtomicBool,
    is_turn_of_effect: AtomicBool,
    period: AtomicUsize,
    /// Something has happened since the task last looked.
    has_news: AtomicBool,
    /// How many of its memos a dispatch is about to mark. No period ends meanwhile.
    unmarked: Mutex<usize>,
    waker: Mutex<Option<Waker>>,
    held: Mutex<Vec<Weak<Link>>>,
    pub(super) handover: Handover,
}

impl Pace {
    /// Notes that the tree has more than one level, so that a memo may have to wait.
    pub(super) fn note_levels(&self) {
        self.has_levels.store(true, SeqCst);
    }

    /// Whether the task is needed, and nobody has tried to start it. Where there are threads, even
    /// a tree of one level needs it, for the handover.
    pub(super) fn is_due_to_start(&self) -> bool {
        (HAS_THREADS || self.has_levels.load(SeqCst)) && !self.has_started.load(SeqCst)
    }

    /// Starts its task, if effects and an executor run here. Without them, no memo waits.
    pub(super) fn start(self: &Arc<Self>) {
        if !self.has_started.swap(true, SeqCst) && has_effects() {
            self.is_running.store(true, SeqCst);
            try_spawn_local(keep(Running(Arc::downgrade(self))));
        }
    }

    pub(super) fn is_running(&self) -> bool {
        self.is_running.load(SeqCst)
    }

    pub(super) fn note_other_thread(&self) {
        self.is_threaded.store(true, SeqCst);
    }

    /// Whether another thread than the UI's has ever dispatched.
    pub(super) fn is_threaded(&self) -> bool {
        HAS_THREADS && self.is_threaded.load(SeqCst)
    }

    /// Starts a turn. Call it before a change marks a memo, so that the task is queued ahead of the
    /// effects which that mark wakes. The period cannot end while the result is kept.
    pub(super) fn begin_turn(&self, is_by_effect: bool) -> Marking<'_> {
        self.is_turn_of_effect.store(is_by_effect, SeqCst);
        *lock(&self.unmarked) += 1;
        self.has_turn_ended.store(false, SeqCst);
        self.wake();
        Marking(self)
    }

    pub(super) fn has_turn_ended(&self) -> bool {
        self.has_turn_ended.load(SeqCst)
    }

    /// Whether an effect made the dispatch that began this turn.
    pub(super) fn is_turn_of_effect(&self) -> bool {
        self.is_turn_of_effect.load(SeqCst)
    }

    /// Whether a dispatch is marking memos right now.
    pub(super) fn is_marking(&self) -> bool {
        *lock(&self.unmarked) > 0
    }

    pub(super) fn period(&self) -> usize {
        self.period.load(SeqCst)
    }

    /// Has `link` released when the period ends.
    pub(super) fn hold(&self, link: &Arc<Link>) {
        lock(&self.held).push(Arc::downgrade(link));
        self.wake();
    }

    /// Starts the rounds of this period afresh.
    pub(super) fn wake(&self) {
        self.has_news.store(true, SeqCst);
        let waker = lock(&self.waker).take();
        if let Some(waker) = waker {
            waker.wake();
        }
    }

    fn end_period_if_quiet(&self) {
        let unmarked = lock(&self.unmarked);
        if *unmarked > 0 || self.has_news.load(SeqCst) {
            return;
        }
        self.period.fetch_add(1, SeqCst);
        let held = std::mem::take(&mut *lock(&self.held));
        // Releasing memos goes on with the drawing.
        if HAS_THREADS && held.is_empty() {
            self.handover.end_drawing();
        }
        drop(unmarked);
        if !held.is_empty() {
            self.wake();
        }
        for link in from_the_top_down(held.iter().filter_map(Weak::upgrade).collect()) {
            link.release();
        }
    }
}

impl Drop for Pace {
    fn drop(&mut self) {
        self.wake();
    }
}

/// Keeps the period from ending while a thread is about to mark a memo, since that thread may be
/// held up for any length of time.
pub(super) struct Marking<'a>(&'a Pace);

impl Drop for Marking<'_> {
    fn drop(&mut self) {
        let mut unmarked = lock(&self.0.unmarked);
        *unmarked -= 1;
        self.0.has_news.store(true, SeqCst);
        drop(unmarked);
        self.0.wake();
    }
}

/// The task's hold on its pace. If the task is dropped, as it is where there is no executor, memos
/// stop waiting.
struct Running(Weak<Pace>);

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(pace) = self.0.upgrade() {
            pace.is_running.store(false, SeqCst);
            if HAS_THREADS {
                pace.handover.end_drawing();
            }
        }
    }
}

async fn keep(running: Running) {
    let pace = &running.0;
    while news(pace).await {
        let mut quiet_rounds = 0;
        while quiet_rounds < ROUNDS {
            {
                let Some(pace) = pace.upgrade() else { return };
                pace.has_turn_ended.store(true, SeqCst);
                quiet_rounds = if pace.has_news.swap(false, SeqCst) { 0 } else { quiet_rounds + 1 };
                // This follows the look at the news, so a wake that it misses is news for the next
                // round, and the period cannot end with one left over.
                if HAS_THREADS {
                    pace.handover.begin_round();
                }
            }
            yield_now().await;
        }
        let Some(pace) = pace.upgrade() else { return };
        if HAS_THREADS && pace.handover.take_woken_tasks() {
            // News must not wake the task meanwhile, and the effects that run then need rounds.
            lock(&pace.waker).take();
            pace.has_news.store(true, SeqCst);
            drop(pace);
            yield_to_tasks_from_afar().await;
        } else {
            pace.end_period_if_quiet();
        }
    }
}

/// Waits until there is news, and says whether the tree is still there.
async fn news(pace: &Weak<Pace>) -> bool {
    std::future::poll_fn(|cx| {
        let Some(pace) = pace.upgrade() else { return Poll::Ready(false) };
        *lock(&pace.waker) = Some(cx.waker().clone());
        if pace.has_news.load(SeqCst) { Poll::Ready(true) } else { Poll::Pending }
    })
    .await
}
