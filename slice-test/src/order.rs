//! Runs one scenario under many orders of its tasks.

use crate::wording::panic_message;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

const VARIABLE: &str = "SLICE_TEST_SEED";

thread_local! {
    /// The seed of the order that this thread's new test stores follow. With zero, tasks take
    /// turns.
    static SEED: Cell<u64> = const { Cell::new(0) };
}

/// Returns the generator that orders the tasks of a new test store. It is `None` outside
/// [`in_many_orders`] and for its first order, where tasks run in the order in which they were
/// woken.
pub(crate) fn random() -> Option<fastrand::Rng> {
    (SEED.get() != 0).then(|| fastrand::Rng::with_seed(SEED.get()))
}

/// Runs `scenario` `count` times, to find races. In each run, the test stores that it makes poll
/// their tasks in another order, and [`sleep_between`](crate::sleep_between) picks other times.
///
/// The orders are the same every time. A failure names its seed, and with that in the environment
/// variable `SLICE_TEST_SEED`, only that order runs.
///
/// ```
/// # use slice_runtime::slice;
/// # #[derive(Clone, Default)] struct Poll { votes: u32 }
/// # #[slice] impl Poll { fn vote(&mut self) { self.votes += 1 } }
/// use slice_test::{TestStore, in_many_orders};
///
/// in_many_orders(100, || {
///     let mut test = TestStore::new(Poll::default()).lenient();
///     for _ in 0..3 {
///         let store = test.store().clone();
///         test.spawn(async move { store.dispatch(PollAction::vote()) });
///     }
///     test.settle();
///     assert_eq!(test.store().read(|poll| poll.votes), 3);
/// });
/// ```
///
/// # Panics
///
/// At the first order in which `scenario` does, or if `count` is zero.
#[track_caller]
pub fn in_many_orders(count: u64, mut scenario: impl FnMut()) {
    assert!(count > 0, "`in_many_orders` with a count of zero would test nothing");
    let seeds = match std::env::var_os(VARIABLE).filter(|text| !text.is_empty()) {
        None => 0..=count - 1,
        Some(text) => match text.to_str().and_then(|text| text.trim().parse().ok()) {
            Some(seed) => seed..=seed,
            None => {
                panic!("{VARIABLE} must be the number that a failure has printed, not {text:?}")
            }
        },
    };
    for seed in seeds {
        let outer = SEED.replace(seed);
        let outcome = catch_unwind(AssertUnwindSafe(&mut scenario));
        SEED.set(outer);
        if let Err(panic) = outcome {
            panic!(
                "{}\n\nThe scenario failed in the order with seed {seed}. To run only that order, set \
                {VARIABLE}={seed}.",
                panic_message(&*panic)
            );
        }
    }
}
