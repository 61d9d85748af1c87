//! The rules of thunks, listeners, undo and queries, in generated scenarios under seeded orders of their tasks.

/// Compiles the items once for each store, with `Store`, `ThunkContext` and `Mode` as the names of both.
macro_rules! on_both_stores {
    ($($items:item)*) => {
        mod shared {
            use super::*;
            #[allow(unused_imports)]
            use slice_runtime::{Store, effects::ThunkContext, store::Shared as Mode};
            $($items)*
        }

        mod local {
            use super::*;
            #[allow(unused_imports)]
            use slice_runtime::{LocalStore as Store, effects::LocalThunkContext as ThunkContext, store::Local as Mode};
            $($items)*
        }
    };
}

mod pacing;
mod panics;
mod queries;
mod runs;
mod undo;
mod waits;

use fastrand::Rng;
use slice_test::{TestStore, in_many_orders, sleep, sleep_between};
use std::sync::{Arc, Mutex};
use std::time::Duration;

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// Runs `scenario` for each of `count` seeds, in a few orders each.
fn generated(count: u64, scenario: impl Fn(&mut Rng)) {
    for seed in 0..count {
        println!("scenario {seed}");
        in_many_orders(4, || scenario(&mut Rng::with_seed(seed)));
    }
}

struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T> Log<T> {
    fn new() -> Self {
        Self(Arc::default())
    }

    fn push(&self, item: T) {
        self.0.lock().unwrap().push(item);
    }

    fn take(&self) -> Vec<T> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
