//! A hand-written `match`, bare and behind the cheapest ways to share it.

use crate::workload::{Action, State, Workload, on_four_threads};
use slice_benches::Suite;
use std::{cell::RefCell, hint::black_box, sync::Mutex};

pub fn run(suite: &mut Suite, workload: Workload) {
    let subscribers = workload.subscribers();
    if subscribers.is_empty() {
        each_floor(suite, workload, State::reduce);
    } else {
        each_floor(suite, workload, |state, action| {
            state.reduce(action);
            subscribers.iter().for_each(|subscriber| subscriber(state));
        });
    }
}

fn each_floor(suite: &mut Suite, workload: Workload, dispatch: impl Fn(&mut State, Action)) {
    let mut state = workload.state();
    workload.time(
        suite,
        "match",
        #[inline(always)]
        |action| dispatch(black_box(&mut state), action),
    );
    let cell = RefCell::new(workload.state());
    workload.time(
        suite,
        "RefCell",
        #[inline(always)]
        |action| dispatch(&mut black_box(&cell).borrow_mut(), action),
    );
    let mutex = Mutex::new(workload.state());
    workload.time(
        suite,
        "Mutex",
        #[inline(always)]
        |action| dispatch(&mut black_box(&mutex).lock().unwrap(), action),
    );
}

pub fn contended(suite: &mut Suite) {
    let mutex = Mutex::new(State::default());
    suite.timed("4 threads Mutex", |count| {
        on_four_threads(count, || mutex.lock().unwrap().reduce(Action::Increment))
    });
}
