//! A hand-written `match`, bare and behind the cheapest ways to share it.

use crate::workload::{Action, State, Workload, on_four_threads};
use slice_benches::Suite;
use std::sync::atomic::{Ordering::SeqCst, fence};
use std::sync::{Mutex, RwLock, RwLockWriteGuard};
use std::{any::Any, cell::RefCell, hint::black_box};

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

/// The least that a store with our promises can do for 1,000 watchers: a call to the selector of
/// each watcher of the touched slice, and then one to each callback, with no lock and no lookup.
/// It is timed with the state's type known, and with it erased as in our engine.
pub fn two_passes(suite: &mut Suite) {
    time_two_passes::<State>(suite, "two passes, typed", |state| state);
    time_two_passes::<dyn Any>(suite, "two passes, erased", |state| state);
}

trait Watcher<S: ?Sized> {
    fn check(&mut self, state: &S) -> bool;
    fn call(&mut self);
}

trait AsState {
    fn as_state(&self) -> &State;
}

impl AsState for State {
    fn as_state(&self) -> &State {
        self
    }
}

impl AsState for dyn Any {
    fn as_state(&self) -> &State {
        self.downcast_ref().unwrap()
    }
}

impl<S: AsState + ?Sized> Watcher<S> for u64 {
    fn check(&mut self, state: &S) -> bool {
        let value = state.as_state().values[0];
        std::mem::replace(self, value) != value
    }

    fn call(&mut self) {
        black_box(*self);
    }
}

fn time_two_passes<S: AsState + ?Sized>(suite: &mut Suite, name: &str, view: fn(&State) -> &S) {
    let touched = Workload::W4.subscribed_slices().filter(|&slice| slice == 0);
    let mut watchers =
        Vec::from_iter(touched.map(|_| (Box::new(0_u64) as Box<dyn Watcher<S>>, false)));
    let mut state = Workload::W4.state();
    Workload::W4.time(suite, name, |action| {
        state.reduce(action);
        let state = view(&state);
        for (watcher, is_due) in black_box(&mut watchers) {
            *is_due = watcher.check(state);
        }
        for (watcher, is_due) in black_box(&mut watchers) {
            if *is_due {
                watcher.call();
            }
        }
    });
}

/// The least that a `Store` can do for one watcher: its locking, and nothing else. It writes, takes
/// the turn to notify, lets readers in for the selector, unlocks for the callback, gives up the
/// turn, and makes sure that it would see another thread's change.
pub fn locks_alone(suite: &mut Suite) {
    let (state, turn) = (RwLock::new(0_u64), Mutex::new(()));
    suite.case("W2 locks alone", || {
        let mut write = black_box(&state).write().unwrap();
        *write += 1;
        let turn = black_box(&turn).try_lock().unwrap();
        drop(RwLockWriteGuard::downgrade(write));
        drop(turn);
        fence(SeqCst);
    });
}

pub fn contended(suite: &mut Suite) {
    let mutex = Mutex::new(State::default());
    suite.timed("4 threads Mutex", |count| {
        on_four_threads(count, || mutex.lock().unwrap().reduce(Action::Increment))
    });
}
