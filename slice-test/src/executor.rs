//! Runs a test's tasks on its own thread, one at a time.

use crate::{clock::TestTimer, lock, wording::panic_message};
use std::collections::{BTreeMap, HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Wake, Waker};
use std::{cell::RefCell, pin::Pin, rc::Rc, time::Duration};

/// After this many polls with no time passing, the tasks are taken to be in an endless loop.
const POLL_LIMIT: usize = 1_000_000;

pub(crate) struct Job<F: ?Sized = dyn Future<Output = ()>> {
    /// What a failure message calls the task. It is `None` for a task that may go on for ever
    /// without failing the test, as the timer of a query client does.
    pub(crate) name: Option<String>,
    pub(crate) future: Pin<Box<F>>,
}

type SendableJob = Job<dyn Future<Output = ()> + Send>;

/// The part of an executor that any thread may reach.
#[derive(Default)]
struct Queue {
    count: u64,
    /// The tasks to poll, each of them once.
    ready: VecDeque<u64>,
    is_ready: HashSet<u64>,
    arrivals: Vec<(u64, SendableJob)>,
}

impl Queue {
    fn wake(&mut self, id: u64) {
        if self.is_ready.insert(id) {
            self.ready.push_back(id);
        }
    }

    fn new_id(&mut self) -> u64 {
        self.count += 1;
        self.wake(self.count);
        self.count
    }
}

struct TaskWaker(Weak<Mutex<Queue>>, u64);

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        if let Some(queue) = self.0.upgrade() {
            lock(&queue).wake(self.1);
        }
    }
}

pub(crate) struct Executor {
    pub(crate) timer: TestTimer,
    queue: Arc<Mutex<Queue>>,
    jobs: Rc<RefCell<BTreeMap<u64, Job>>>,
    /// Under `in_many_orders`, this picks which ready task runs next. Without it, they run in the
    /// order in which they were woken.
    random: Option<fastrand::Rng>,
}

/// The error for tasks that keep waking with no time passing. It has the name of the last one that
/// ran.
pub(crate) struct Restless(pub(crate) String);

impl Executor {
    pub(crate) fn new(mut random: Option<fastrand::Rng>) -> Self {
        let timer = TestTimer::new(random.as_mut().map(fastrand::Rng::fork));
        Self { timer, queue: Arc::default(), jobs: Rc::default(), random }
    }

    /// A function that adds a task from any thread. It keeps no task alive.
    pub(crate) fn spawner(&self) -> impl Fn(SendableJob) + Clone + Send + Sync + use<> {
        let queue = Arc::downgrade(&self.queue);
        move |job| {
            if let Some(queue) = queue.upgrade() {
                let mut queue = lock(&queue);
                let id = queue.new_id();
                queue.arrivals.push((id, job));
            }
        }
    }

    /// A function that adds a task which is not `Send`.
    pub(crate) fn local_spawner(&self) -> impl Fn(Job) + Clone + use<> {
        let (queue, jobs) = (self.queue.clone(), Rc::downgrade(&self.jobs));
        move |job| {
            if let Some(jobs) = jobs.upgrade() {
                jobs.borrow_mut().insert(lock(&queue).new_id(), job);
            }
        }
    }

    fn take_arrivals(&self) {
        let arrivals = std::mem::take(&mut lock(&self.queue).arrivals);
        for (id, Job { name, future }) in arrivals {
            self.jobs.borrow_mut().insert(id, Job { name, future });
        }
    }

    fn next_ready(&mut self) -> Option<u64> {
        let mut queue = lock(&self.queue);
        let count = queue.ready.len();
        let id = match &mut self.random {
            Some(random) if count > 0 => {
                queue.ready.swap_remove_back(random.u64(..count as u64) as usize)
            }
            _ => queue.ready.pop_front(),
        }?;
        queue.is_ready.remove(&id);
        Some(id)
    }

    /// Runs the tasks, and moves the clock from each timer to the next until it gets to `end`. A
    /// task that panics is dropped, and `on_panic` is told.
    pub(crate) fn run_until(
        &mut self,
        end: Duration,
        on_panic: &mut dyn FnMut(String),
    ) -> Result<(), Restless> {
        let (_clock, mut polls) = (self.timer.enter(), 0);
        loop {
            while let Some(id) = self.next_ready() {
                polls += 1;
                self.take_arrivals();
                // The task is taken out of `jobs` while it runs, since it may borrow that map to
                // spawn others.
                let Some(mut job) = self.jobs.borrow_mut().remove(&id) else { continue };
                let name = job.name.as_deref().unwrap_or("a task of the query client");
                let waker = Arc::new(TaskWaker(Arc::downgrade(&self.queue), id));
                let poll =
                    || job.future.as_mut().poll(&mut Context::from_waker(&Waker::from(waker)));
                let outcome = catch_unwind(AssertUnwindSafe(poll));
                let restless = (polls > POLL_LIMIT).then(|| Restless(name.into()));
                match outcome {
                    Ok(poll) if poll.is_pending() => _ = self.jobs.borrow_mut().insert(id, job),
                    Ok(_) => {}
                    Err(panic) => on_panic(format!("{name} panicked: {}", panic_message(&*panic))),
                }
                if let Some(restless) = restless {
                    return Err(restless);
                }
            }
            let Some(alarm) = self.timer.next_alarm().filter(|&alarm| alarm <= end) else { break };
            if alarm > self.timer.elapsed() {
                polls = 0;
            }
            self.timer.set(alarm);
        }
        self.timer.set(end);
        Ok(())
    }

    /// The names of the tasks that are expected to end, and have not.
    pub(crate) fn running(&self) -> Vec<String> {
        self.take_arrivals();
        self.jobs.borrow().values().filter_map(|job| job.name.clone()).collect()
    }

    /// Drops the tasks that `is_doomed` picks, and any such tasks that dropping them starts. A
    /// panic in a drop is ignored, since the test may be panicking already.
    pub(crate) fn drop_tasks(&self, is_doomed: fn(&Job) -> bool) {
        // A listener may answer each abort with a new run, so the number of rounds is limited.
        for _ in 0..100 {
            self.take_arrivals();
            let doomed =
                Vec::from_iter(self.jobs.borrow_mut().extract_if(.., |_, job| is_doomed(job)));
            if doomed.is_empty() {
                return;
            }
            for job in doomed {
                _ = catch_unwind(AssertUnwindSafe(|| drop(job)));
            }
        }
    }
}
