use crate::support::*;
use slice_runtime::{Slice, Store, Subscription, WeakStore};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Barrier, mpsc};
use std::thread;

fn on_threads(count: i64, body: impl Fn(i64) + Sync) {
    let (start, body) = (&Barrier::new(count as usize), &body);
    thread::scope(|scope| {
        for id in 0..count {
            scope.spawn(move || {
                start.wait();
                body(id);
            });
        }
    });
}

const _: fn() = || {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Store<App>, WeakStore<App>, Subscription)>();
};

#[test]
fn a_watcher_follows_the_writes_of_eight_threads_in_order_to_the_last() {
    let (store, seen, running) =
        (Store::new(App::default()), Log::default(), AtomicBool::new(false));
    let _watch = store.watch(
        Counter::value,
        with!([seen] move |value| {
            assert!(!running.swap(true, SeqCst));
            seen.push(*value);
            running.store(false, SeqCst);
        }),
    );
    on_threads(8, |_| {
        for done in 1..=2000 {
            store.dispatch(CounterAction::increment());
            assert!(store.select(Counter::value) >= done);
        }
    });
    let seen = seen.take();
    assert!(seen.is_sorted_by(|a, b| a < b));
    assert_eq!(seen.last(), Some(&16_000));
}

#[test]
fn observers_see_one_gapless_order_that_replays_to_the_same_state() {
    let (store, seen) = (Store::new(App::default()), Log::default());
    let _observer = store.observe(with!([seen] move |commit| {
        seen.push((commit.number(), commit.action().unwrap().clone(), commit.state().clone()));
    }));
    on_threads(8, |id| {
        for step in 0..500 {
            match step % 50 {
                0 => store.dispatch(SessionAction::logged_out()),
                1..10 => {
                    _ = store.transaction(|tx| {
                        tx.dispatch(CounterAction::add(id))
                            .and(tx.dispatch(CounterAction::take(12)))
                    })
                }
                _ => store.dispatch(CounterAction::add(id)),
            }
        }
    });
    let mut replayed = App::default();
    for ((number, action, state), expected) in seen.take().into_iter().zip(1..) {
        replayed.reduce(action).unwrap();
        assert_eq!((number, &state), (expected, &replayed));
    }
    assert_eq!(replayed, store.snapshot());
}

#[test]
fn no_thread_sees_the_middle_of_a_transaction() {
    let store = Store::new(Counter::default());
    let _watch = store.watch(Counter::value, |value| assert_eq!(value % 2, 0));
    on_threads(6, |id| {
        for _ in 0..500 {
            match id % 3 {
                0 => store
                    .transaction(|tx| {
                        tx.dispatch(CounterAction::add(1)).and(tx.dispatch(CounterAction::add(1)))
                    })
                    .unwrap(),
                1 => assert!(
                    store
                        .transaction(|tx| tx
                            .dispatch(CounterAction::add(1))
                            .and(Err::<(), _>(tx.abort("no"))))
                        .is_err()
                ),
                _ => store.dispatch(CounterAction::add(2)),
            }
            assert_eq!(store.select(Counter::value) % 2, 0);
        }
    });
    assert_eq!(store.select(Counter::value), 4000);
}

#[test]
fn nested_reads_work_while_writers_wait() {
    let store = Store::new(Counter::default());
    on_threads(4, |id| {
        for _ in 0..2000 {
            match id % 2 {
                0 => store.dispatch(CounterAction::increment()),
                _ => store.read(|outer| {
                    thread::yield_now();
                    assert_eq!(store.select(Counter::value), outer.value);
                }),
            }
        }
    });
}

#[test]
fn rounds_that_other_threads_cause_do_not_count_toward_the_limit() {
    let store = Store::new(App::default());
    let ((ask, asked), (answer, answered)) = (mpsc::channel(), mpsc::channel());
    let subscription = store.subscribe(move |store| {
        if store.select(Counter::value) < 3000 {
            store.dispatch(SessionAction::logged_in("busy"));
            ask.send(()).unwrap();
            answered.recv().unwrap();
        }
    });
    let other = thread::spawn(with!([store] move || {
        for () in asked {
            store.dispatch(CounterAction::increment());
            answer.send(()).unwrap();
        }
    }));
    store.dispatch(CounterAction::increment());
    drop(subscription);
    other.join().unwrap();
    assert_eq!(store.select(Counter::value), 3000);
}
