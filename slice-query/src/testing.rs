//! An executor and a clock that a test drives.

use crate::{Config, Task, lock};
use futures_channel::oneshot;
use futures_util::stream::{FuturesUnordered, StreamExt};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::{collections::BTreeMap, fmt, time::Duration};

/// Runs a client's tasks only when it is told to, on a clock that starts at zero and moves only then.
#[derive(Clone, Default)]
pub struct Simulation(Arc<Shared>);

#[derive(Default)]
struct Shared {
    spawned: Mutex<Vec<Task>>,
    running: Mutex<FuturesUnordered<Task>>,
    clock: Arc<Mutex<Clock>>,
}

#[derive(Default)]
struct Clock {
    now: Duration,
    sleepers: BTreeMap<Duration, Vec<oneshot::Sender<()>>>,
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

impl Simulation {
    /// Its executor, timer and clock. Their tasks end when the last clone of this is dropped.
    pub fn config(&self) -> Config {
        let (shared, timer, clock) =
            (Arc::downgrade(&self.0), self.0.clock.clone(), self.0.clock.clone());
        let spawn = move |task| {
            shared
                .upgrade()
                .into_iter()
                .zip([task])
                .for_each(|(shared, task)| lock(&shared.spawned).push(task))
        };
        Config::new(spawn, move |duration| sleep(&timer, duration), move || lock(&clock).now)
    }

    /// A future that ends once the clock has moved on by `duration`, as a slow endpoint would await.
    pub fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + use<> {
        sleep(&self.0.clock, duration)
    }

    /// The time on its clock.
    pub fn now(&self) -> Duration {
        lock(&self.0.clock).now
    }

    /// Runs the tasks until each has ended or waits.
    pub fn run(&self) {
        self.advance(Duration::ZERO);
    }

    /// Moves the clock on, and runs each task at the time that it waits for.
    pub fn advance(&self, duration: Duration) {
        let end = self.now().saturating_add(duration);
        loop {
            self.poll_all();
            let mut clock = lock(&self.0.clock);
            let Some(due) = clock.sleepers.first_entry().filter(|due| *due.key() <= end) else {
                return clock.now = end;
            };
            // Dropping the senders wakes the sleepers.
            (clock.now, _) = due.remove_entry();
        }
    }

    /// How many tasks have not ended, after a [`run`](Self::run). A client's timers are one of them.
    pub fn tasks(&self) -> usize {
        self.run();
        lock(&self.0.running).len()
    }

    fn poll_all(&self) {
        let (mut running, woken) = (lock(&self.0.running), Arc::new(Woken(AtomicBool::new(true))));
        let waker = Waker::from(woken.clone());
        while woken.0.swap(false, SeqCst) | !lock(&self.0.spawned).is_empty() {
            running.extend(std::mem::take(&mut *lock(&self.0.spawned)));
            while running.poll_next_unpin(&mut Context::from_waker(&waker)) == Poll::Ready(Some(()))
            {
            }
        }
    }
}

fn sleep(clock: &Mutex<Clock>, duration: Duration) -> impl Future<Output = ()> + Send + use<> {
    let ((sender, receiver), mut clock) = (oneshot::channel(), lock(clock));
    let due = clock.now.saturating_add(duration);
    clock.sleepers.entry(due).or_default().push(sender);
    async { _ = receiver.await }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("now", &self.now()).finish_non_exhaustive()
    }
}
