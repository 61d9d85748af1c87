//! Runs the real store on loom, which tries the interleavings of its locks and atomics.

use crate::{Rejection, Store, Subscription, slice};
use loom::thread;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::vec::Vec;

#[derive(Clone, Default)]
struct Counter(u32);

#[slice(crate = crate)]
impl Counter {
    fn add(&mut self, amount: u32) {
        self.0 += amount;
    }

    fn value(&self) -> u32 {
        self.0
    }
}

type Observed = Arc<Mutex<Vec<u32>>>;

/// Explores every schedule with up to three preemptions.
fn check(body: impl Fn(Store<Counter>) + Send + Sync + 'static) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound.get_or_insert(3);
    model.check(move || body(Store::default()));
}

/// Runs `other` on a second thread while `this` runs here.
fn race<R>(
    store: &Store<Counter>,
    other: impl FnOnce(&Store<Counter>) + Send + 'static,
    this: impl FnOnce() -> R,
) -> R {
    let store = store.clone();
    let other = thread::spawn(move || other(&store));
    let result = this();
    other.join().unwrap();
    result
}

fn add(amount: u32) -> impl Fn(&Store<Counter>) + Send + 'static {
    move |store| store.dispatch(CounterAction::add(amount))
}

/// A watcher that also checks that it never runs twice at once.
fn watch(store: &Store<Counter>) -> (Subscription, Observed) {
    let (seen, running) = (Observed::default(), AtomicBool::new(false));
    let (sink, weak) = (seen.clone(), store.downgrade());
    let subscription = store.watch(Counter::value, move |&value| {
        assert!(!running.swap(true, SeqCst));
        sink.lock().unwrap().push(value);
        assert!(weak.upgrade().unwrap().select(Counter::value) >= value);
        running.store(false, SeqCst);
    });
    (subscription, seen)
}

#[track_caller]
fn assert_rises_to(seen: &Observed, last: u32) {
    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted_by(|a, b| a < b) && seen.last() == Some(&last), "{seen:?}");
}

#[test]
fn racing_dispatches_reach_a_watcher_in_order() {
    check(|store| {
        let (_subscription, seen) = watch(&store);
        race(&store, add(1), || add(2)(&store));
        assert_rises_to(&seen, 3);
    });
}

#[test]
fn a_dispatch_from_a_callback_races_with_another_thread() {
    check(|store| {
        let mut once = Some(add(10));
        let _dispatcher = store.subscribe(move |store| {
            if let Some(add) = once.take() {
                add(store);
            }
        });
        let (_subscription, seen) = watch(&store);
        race(&store, add(1), || add(2)(&store));
        assert_rises_to(&seen, 13);
    });
}

#[test]
fn no_dispatch_falls_between_the_first_value_and_the_watcher() {
    for through_scope in [false, true] {
        check(move |store| {
            let seen = Observed::default();
            let sink = seen.clone();
            let callback = move |&value: &u32| sink.lock().unwrap().push(value);
            let (first, _subscription) = race(&store, add(1), || {
                if through_scope {
                    store.scope::<Counter, _>().select_and_watch(Counter::value, callback)
                } else {
                    store.select_and_watch(Counter::value, callback)
                }
            });
            seen.lock().unwrap().insert(0, first);
            assert_rises_to(&seen, 1);
        });
    }
}

#[test]
fn a_new_watcher_misses_no_dispatch_on_the_direct_route() {
    check(|store| {
        let (last, first) = (Observed::default(), AtomicBool::new(true));
        let (initial, later) = (last.clone(), last.clone());
        let selector = move |counter: &Counter| {
            if first.swap(false, SeqCst) {
                initial.lock().unwrap().push(counter.0);
            }
            counter.0
        };
        let _subscription = race(&store, add(1), || {
            store.watch(selector, move |&value| later.lock().unwrap().push(value))
        });
        assert_rises_to(&last, 1);
    });
}

#[test]
fn at_most_one_call_follows_an_unsubscribe() {
    check(|store| {
        let (subscription, seen) = watch(&store);
        let twice = |store: &Store<Counter>| (0..2).for_each(|_| add(1)(store));
        let before = race(&store, twice, || {
            drop(subscription);
            seen.lock().unwrap().len()
        });
        assert!(seen.lock().unwrap().len() <= before + 1);
        assert_eq!(Arc::strong_count(&seen), 1);
    });
}

#[test]
fn a_failed_transaction_is_never_seen_and_loses_no_write() {
    check(|store| {
        let failing = |store: &Store<Counter>| {
            let result: Result<(), Rejection> = store
                .transaction(|tx| tx.dispatch(CounterAction::add(10)).and(Err(tx.abort("no"))));
            assert!(result.is_err());
        };
        race(&store, failing, || {
            add(1)(&store);
            assert_eq!(store.select(Counter::value), 1);
        });
        assert_eq!(store.select(Counter::value), 1);
    });
}

#[test]
fn a_transaction_and_a_dispatch_commit_in_one_order() {
    check(|store| {
        let (commits, (_subscription, seen)) = (Observed::default(), watch(&store));
        let sink = commits.clone();
        let _observer = store.observe(move |commit| sink.lock().unwrap().push(commit.state().0));
        let pair = |store: &Store<Counter>| {
            store
                .transaction(|tx| {
                    tx.dispatch(CounterAction::add(10)).and(tx.dispatch(CounterAction::add(10)))
                })
                .unwrap()
        };
        race(&store, pair, || add(1)(&store));
        assert!(matches!(commits.lock().unwrap()[..], [1, 11, 21] | [10, 20, 21]));
        assert!(matches!(seen.lock().unwrap()[..], [21] | [1 | 20, 21]));
    });
}

#[test]
fn middleware_applies_from_the_moment_it_was_added() {
    check(|store| {
        drop(store.subscribe(|_| {}));
        let _middleware = race(&store, add(1), || store.add_middleware(|_, _, _| Ok(())));
        let before = store.select(Counter::value);
        add(1)(&store);
        assert_eq!(store.select(Counter::value), before);
    });
}

#[test]
fn a_nested_read_passes_a_writer_that_waits() {
    check(|store| {
        let nested = || store.read(|outer| (outer.0, store.select(Counter::value)));
        let (outer, inner) = race(&store, add(1), nested);
        assert_eq!(outer, inner);
        assert_eq!(store.select(Counter::value), 1);
    });
}

#[test]
fn a_batch_and_another_thread_leave_no_change_undelivered() {
    check(|store| {
        let (_subscription, seen) = watch(&store);
        race(&store, add(1), || store.batch(|| add(2)(&store)));
        assert_rises_to(&seen, 3);
    });
}
