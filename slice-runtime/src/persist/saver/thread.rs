//! Saves on a thread.

use super::Driven;
use crate::persist::alarm::Alarm;
use crate::sync::unparker;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::Poll;
use std::thread::{self, JoinHandle};
use std::{io, sync::Arc, time::Instant};

pub(super) struct Pacer {
    is_stopped: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

impl Pacer {
    pub(super) fn start(autosave: Arc<dyn Driven>, alarm: Arc<Alarm>) -> io::Result<Self> {
        let is_stopped = Arc::<AtomicBool>::default();
        let flag = is_stopped.clone();
        let thread = thread::Builder::new()
            .name("slice-persist".into())
            .spawn(move || drive(&*autosave, &alarm, &flag))?;
        Ok(Self { is_stopped, thread })
    }

    pub(super) fn stop(self) {
        self.is_stopped.store(true, SeqCst);
        self.thread.thread().unpark();
        // An error handler may drop the saver on the saver's own thread.
        if self.thread.thread().id() != thread::current().id() {
            _ = self.thread.join();
        }
    }
}

fn drive(autosave: &dyn Driven, alarm: &Alarm, is_stopped: &AtomicBool) {
    let (waker, mut due) = (unparker(), None);
    while !is_stopped.load(SeqCst) {
        if let Poll::Ready(delay) = alarm.poll_new(&waker) {
            // A delay beyond the clock's range means never.
            due = due.into_iter().chain(Instant::now().checked_add(delay)).min();
        }
        match due.map(|due| due.saturating_duration_since(Instant::now())) {
            None => thread::park(),
            Some(rest) if !rest.is_zero() => thread::park_timeout(rest),
            Some(_) => {
                due = None;
                autosave.save();
            }
        }
    }
}
