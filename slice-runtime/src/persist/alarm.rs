//! Tells the saver when a save is due. The alarm has no clock: it gives a delay, and its listener waits.

use crate::sync::lock;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use core::task::{Poll, Waker};
use core::time::Duration;
use std::sync::{Arc, Mutex};

pub struct Alarm {
    delay: Duration,
    request: Mutex<Wish>,
    /// Whether so much is unsaved that a thread which dispatches has to save it before it goes on.
    is_overfull: AtomicBool,
}

/// The request for a save that has not begun yet.
#[derive(Default)]
struct Wish {
    /// The shortest delay that was asked for since the last save began.
    within: Option<Duration>,
    /// How often the listener has been told of this request.
    answers: u32,
    /// Whether the request is for a change, and not only for another try after a failure.
    is_for_a_change: bool,
    listener: Option<Waker>,
}

impl Alarm {
    pub(super) fn new(delay: Duration) -> Arc<Self> {
        Arc::new(Self { delay, request: Mutex::default(), is_overfull: false.into() })
    }

    /// Asks for a save of a change, within the usual delay.
    pub(super) fn ring(&self) {
        lock(&self.request).is_for_a_change = true;
        self.ring_in(self.delay);
    }

    pub(super) fn ring_in(&self, delay: Duration) {
        let mut request = lock(&self.request);
        request.within = Some(request.within.map_or(delay, |earlier| earlier.min(delay)));
        request.answers = 0;
        let listener = request.listener.take();
        drop(request);
        if let Some(listener) = listener {
            listener.wake();
        }
    }

    /// Clears the request. Call this as a save begins, since that save covers all changes so far.
    pub(super) fn reset(&self) {
        let mut request = lock(&self.request);
        request.within = None;
        request.is_for_a_change = false;
    }

    /// Gives each request once, to a listener that keeps its own deadline.
    pub(super) fn poll_new(&self, waker: &Waker) -> Poll<Duration> {
        let mut request = lock(&self.request);
        request.listener = Some(waker.clone());
        let is_new = core::mem::replace(&mut request.answers, 1) == 0;
        match request.within {
            Some(within) if is_new => Poll::Ready(within),
            _ => Poll::Pending,
        }
    }

    /// Gives the same request at every poll until a save begins, for a listener that may drop its timer.
    /// From the third answer on the delay halves each time, so that the save is not put off for ever.
    pub(super) fn poll_open(&self, waker: &Waker) -> Poll<Duration> {
        let mut request = lock(&self.request);
        request.listener = Some(waker.clone());
        let Some(within) = request.within else { return Poll::Pending };
        let halvings = request.answers.saturating_sub(1);
        request.answers = request.answers.wrapping_add(1);
        match 1_u32.checked_shl(halvings) {
            Some(divisor) => Poll::Ready(within / divisor),
            None if halvings.is_multiple_of(2) => Poll::Ready(Duration::ZERO),
            // After this many answers, every other one is `Pending`. A loop that never awaits anything
            // else then still lets its executor run the timers.
            None => {
                drop(request);
                waker.wake_by_ref();
                Poll::Pending
            }
        }
    }

    #[cfg(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)))]
    pub(super) fn has_unsaved_change(&self) -> bool {
        lock(&self.request).is_for_a_change
    }

    pub(super) fn set_overfull(&self, is_overfull: bool) {
        self.is_overfull.store(is_overfull, Relaxed);
    }

    pub(super) fn is_overfull(&self) -> bool {
        self.is_overfull.load(Relaxed)
    }
}

/// A shared storage gets the alarm as a waker. Waking it asks for a save at once.
impl std::task::Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.ring_in(Duration::ZERO);
    }
}
