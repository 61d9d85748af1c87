//! Says when a save is due. It has no clock, and leaves the waiting to whoever listens.

use crate::sync::lock;
use core::task::{Poll, Waker};
use core::time::Duration;
use std::sync::{Arc, Mutex};

pub struct Alarm {
    delay: Duration,
    request: Mutex<Request>,
}

#[derive(Default)]
struct Request {
    within: Option<Duration>,
    listener: Option<Waker>,
}

impl Alarm {
    pub(super) fn new(delay: Duration) -> Arc<Self> {
        Arc::new(Self { delay, request: Mutex::default() })
    }

    /// Asks for a save within the usual delay.
    pub(super) fn ring(&self) {
        self.ring_in(self.delay);
    }

    pub(super) fn ring_in(&self, delay: Duration) {
        let mut request = lock(&self.request);
        request.within = Some(request.within.map_or(delay, |earlier| earlier.min(delay)));
        let listener = request.listener.take();
        drop(request);
        listener.into_iter().for_each(Waker::wake);
    }

    /// The shortest delay that was asked for since the last answer.
    pub(super) fn poll(&self, waker: &Waker) -> Poll<Duration> {
        let mut request = lock(&self.request);
        request.listener = Some(waker.clone());
        request.within.take().map_or(Poll::Pending, Poll::Ready)
    }
}

/// Waking it asks for a save now.
impl std::task::Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.ring_in(Duration::ZERO);
    }
}
