//! The smallest useful program: one slice, a store and a watcher.

use slice_runtime::{Store, slice};

#[derive(Default)]
struct Counter {
    value: i64,
}

#[slice]
impl Counter {
    fn increment(&mut self) {
        self.value += 1;
    }

    fn add(&mut self, amount: i64) {
        self.value += amount;
    }

    fn value(&self) -> i64 {
        self.value
    }
}

fn main() {
    let store = Store::new(Counter::default());
    let _watch = store.watch(Counter::value, |value| println!("now {value}"));

    store.dispatch(CounterAction::increment());
    store.dispatch(CounterAction::add(5));
    store.dispatch(CounterAction::add(0)); // The value stays, so the watcher is not called.
}
