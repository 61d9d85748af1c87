//! An executor and a clock that a test drives. [`Simulation`] has an example.

use crate::{Config, Task, lock};
use futures_channel::oneshot;
use futures_util::stream::{FuturesUnordered, StreamExt};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::{collections::BTreeMap, fmt, time::Duration};

/// An executor and a clock for the tests of an API. It runs a client's tasks only when it is told to,
/// and its clock starts at zero and moves only then.
///
/// ```
#[doc = include_str!("client/example.txt")]
/// let price = client.subscribe(ShopQuery::price(7));
/// assert!(price.state().is_loading());
/// simulation.run();
/// assert_eq!(price.state().data.as_deref(), Some(&70));
/// ```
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
    /// A [`Config`] that puts a client on this executor and clock. The client's tasks end when the last
    /// clone of the simulation is dropped.
    ///
    /// ```
    #[doc = include_str!("client/example.txt")]
    /// let simulation = Simulation::default();
    /// let client = Client::new(store.scope(), Shop, simulation.config());
    /// client.prefetch(ShopQuery::price(7));
    /// assert_eq!(client.activity().fetching, 1);
    /// ```
    pub fn config(&self) -> Config {
        let (shared, timer, clock) =
            (Arc::downgrade(&self.0), self.0.clock.clone(), self.0.clock.clone());
        let spawn = move |task| {
            if let Some(shared) = shared.upgrade() {
                lock(&shared.spawned).push(task);
            }
        };
        Config::new(spawn, move |duration| sleep(&timer, duration), move || lock(&clock).now)
    }

    /// A future that ends once the clock has moved on by `duration`. Await it in a fake endpoint to
    /// make that slow.
    ///
    /// ```
    /// # use futures_util::FutureExt;
    /// # use {slice_query::testing::Simulation, std::time::Duration};
    /// let simulation = Simulation::default();
    /// let latency = simulation.sleep(Duration::from_millis(200));
    /// simulation.advance(Duration::from_millis(200));
    /// assert!(latency.now_or_never().is_some());
    /// ```
    pub fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + use<> {
        sleep(&self.0.clock, duration)
    }

    /// How far the clock has moved since the simulation was made.
    ///
    /// ```
    /// # use {slice_query::testing::Simulation, std::time::Duration};
    /// let simulation = Simulation::default();
    /// simulation.advance(Duration::from_secs(5));
    /// assert_eq!(simulation.now(), Duration::from_secs(5));
    /// ```
    pub fn now(&self) -> Duration {
        lock(&self.0.clock).now
    }

    /// Runs the tasks until each has ended or waits. The clock does not move.
    ///
    /// ```
    #[doc = include_str!("client/example.txt")]
    /// client.prefetch(ShopQuery::price(7));
    /// simulation.run();
    /// assert_eq!(client.activity().fetching, 0);
    /// ```
    pub fn run(&self) {
        self.advance(Duration::ZERO);
    }

    /// Moves the clock on, and runs each task at the time that it waits for.
    ///
    /// ```
    #[doc = include_str!("client/example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// simulation.advance(std::time::Duration::from_secs(60));
    /// assert!(store.read(|cache| cache.price.is_empty())); // Nobody has used the entry.
    /// ```
    pub fn advance(&self, duration: Duration) {
        let end = self.now().saturating_add(duration);
        loop {
            self.poll_all();
            let mut clock = lock(&self.0.clock);
            let Some(due) = clock.sleepers.first_entry().filter(|due| *due.key() <= end) else {
                clock.now = end;
                return;
            };
            // Dropping the senders wakes the sleepers.
            (clock.now, _) = due.remove_entry();
        }
    }

    /// Does a [`run`](Self::run), and gives the number of tasks that have not ended. All of a client's
    /// timers are one task. Use it to check that nothing is left running.
    ///
    /// ```
    #[doc = include_str!("client/example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// assert_eq!(simulation.tasks(), 0);
    /// ```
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
