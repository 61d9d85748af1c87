//! The workloads, and their state as someone would write it without a library.

use slice_benches::apps::{TODOS, Todo, hopper, todos};
use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Workload {
    /// Increment a counter.
    W1,
    /// The same, with one subscriber.
    W2,
    /// Toggle one of 10,000 todos.
    W3,
    /// Increment one of 20 slices, with 1,000 selector subscribers spread evenly over them.
    W4,
}

impl Workload {
    pub const ALL: [Self; 4] = [Self::W1, Self::W2, Self::W3, Self::W4];

    pub fn name(self, case: &str) -> String {
        format!("{self:?} {case}")
    }

    pub fn state(self) -> State {
        State { values: [0; 20], todos: todos(if self == Self::W3 { TODOS } else { 0 }) }
    }

    /// The slice that each subscriber selects.
    pub fn subscribed_slices(self) -> impl Iterator<Item = usize> {
        let count = match self {
            Self::W1 | Self::W3 => 0,
            Self::W2 => 1,
            Self::W4 => 1000,
        };
        (0..count).map(|index| index % 20)
    }

    /// Each calls back when the value of its slice has changed.
    pub fn subscribers(self) -> Vec<Subscriber> {
        let subscribers = self.subscribed_slices().map(|slice| {
            let last = AtomicU64::new(0);
            Box::new(move |state: &State| {
                let value = state.values[slice];
                if last.load(Relaxed) != value {
                    last.store(value, Relaxed);
                    black_box(value);
                }
            }) as Subscriber
        });
        subscribers.collect()
    }

    /// Times `dispatch` on this workload's action. Every case gets an action that the optimiser
    /// cannot see. The fast cases mark `dispatch` for inlining, so that none pays for a call.
    pub fn time(
        self,
        suite: &mut slice_benches::Suite,
        case: &str,
        mut dispatch: impl FnMut(Action),
    ) {
        let mut next = hopper(TODOS);
        match self {
            Self::W3 => {
                suite.case(&self.name(case), || dispatch(black_box(Action::Toggle(next()))))
            }
            _ => suite.case(&self.name(case), || dispatch(black_box(Action::Increment))),
        }
    }
}

pub type Subscriber = Box<dyn Fn(&State) + Send + Sync>;

#[derive(Clone, Default)]
pub struct State {
    pub values: [u64; 20],
    pub todos: Vec<Todo>,
}

#[derive(Clone, Copy)]
pub enum Action {
    Increment,
    Toggle(usize),
}

impl State {
    #[inline]
    pub fn reduce(&mut self, action: Action) {
        match action {
            Action::Increment => self.values[0] += 1,
            Action::Toggle(index) => self.todos[index].done ^= true,
        }
    }
}

/// The time that four threads take for `count` steps in all.
pub fn on_four_threads(count: u64, step: impl Fn() + Sync) -> Duration {
    // Long enough that starting the threads does not count.
    const SCALE: u32 = 16;
    let start = Instant::now();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..count * u64::from(SCALE) / 4).for_each(|_| step()));
        }
    });
    start.elapsed() / SCALE
}
