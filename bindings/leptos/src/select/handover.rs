//! Keeps another thread from waking effects while the UI's thread removes components.
//!
//! A thread that wakes an effect keeps that effect alive meanwhile. If its component were removed
//! just then, Leptos would still run it, and it would panic on signals that are gone. So whichever
//! thread comes second gives way. A wake that comes during drawing is handed over to the UI's
//! thread, and drawing that starts during a wake keeps the old values until that is over. Neither
//! thread blocks, since each may be running an app's code that waits for the other.
//!
//! The UI's thread also repeats the wakes that another thread has made itself. One of the app's
//! memos may have been running just then, and Leptos forgets a mark that arrives during a run.

use super::link::Link;
use crate::reactive::{lock, yield_now};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::{task::Poll, thread};

#[derive(Default)]
pub(super) struct Handover(Mutex<State>);

#[derive(Default)]
struct State {
    is_drawing: bool,
    /// How many other threads are waking the readers of a memo.
    open_wakes: usize,
    /// Whether another thread has woken tasks, which the executor may not have run yet.
    has_woken_tasks: bool,
    /// The memos whose readers the UI's thread has to wake.
    handed_over: Vec<Weak<Link>>,
}

impl Handover {
    /// Wakes the readers of `link` from a thread other than the UI's: now if that is safe, and in
    /// the next round either way.
    pub(super) fn wake_from_afar(&self, link: &Arc<Link>) {
        let mut state = lock(&self.0);
        if !link.is_handed_over.swap(true, SeqCst) {
            state.handed_over.push(Arc::downgrade(link));
        }
        if state.is_drawing {
            return;
        }
        state.open_wakes += 1;
        state.has_woken_tasks = true;
        drop(state);
        let _open = OpenWake(self);
        link.wake_readers();
    }

    /// Notes that the UI's thread is drawing, and makes the wakes that were handed over to it.
    pub(super) fn begin_round(&self) {
        let mut state = lock(&self.0);
        state.is_drawing = true;
        // Both threads would run the same immediate effects. The end of that wake brings a round.
        if state.open_wakes > 0 {
            return;
        }
        let links = std::mem::take(&mut state.handed_over);
        drop(state);
        for link in links.iter().filter_map(Weak::upgrade) {
            link.is_handed_over.store(false, SeqCst);
            link.wake_readers();
        }
    }

    /// Whether other threads have woken tasks since this last returned `true`, and have finished.
    pub(super) fn take_woken_tasks(&self) -> bool {
        let mut state = lock(&self.0);
        state.open_wakes == 0 && std::mem::take(&mut state.has_woken_tasks)
    }

    /// Lets other threads wake readers themselves again, so that a memo is current as soon as their
    /// dispatch returns.
    pub(super) fn end_drawing(&self) {
        lock(&self.0).is_drawing = false;
    }

    /// Whether drawing has started during another thread's wake, which is still going on.
    pub(super) fn is_drawing_too_early(&self) -> bool {
        let state = lock(&self.0);
        state.is_drawing && state.open_wakes > 0
    }
}

/// Ends a wake when it is dropped, which it also is if an immediate effect panics.
struct OpenWake<'a>(&'a Handover);

impl Drop for OpenWake<'_> {
    fn drop(&mut self) {
        lock(&self.0.0).open_wakes -= 1;
    }
}

/// Lets each task that another thread has woken have its turn.
///
/// An executor may keep those in a queue of their own, as tokio's `LocalSet` does, and a task that
/// only yields would overtake them. So this has another thread wake the current task too.
pub(super) async fn yield_to_tasks_from_afar() {
    let waker = std::future::poll_fn(|cx| Poll::Ready(cx.waker().clone())).await;
    let is_woken = Arc::new(AtomicBool::new(false));
    let flag = is_woken.clone();
    reactive_graph::spawn_local(async move {
        // The wake changes queues only if the task is asleep, and it may have been due once more.
        yield_now().await;
        flag.store(true, SeqCst);
        thread::scope(|threads| {
            if thread::Builder::new().spawn_scoped(threads, || waker.wake_by_ref()).is_err() {
                waker.wake_by_ref();
            }
        });
    });
    std::future::poll_fn(|_| if is_woken.load(SeqCst) { Poll::Ready(()) } else { Poll::Pending })
        .await;
}
