use crate::support::*;
use slice_runtime::memo::{Memo, MemoFamily};
use slice_runtime::{combine, keyed::Keyed};
use std::sync::Arc;

/// Twice the counter, with a log of the computations.
fn doubled(runs: &Log<i64>) -> impl Fn(&Counter) -> i64 + use<> {
    with!([runs] move |counter| {
        runs.push(counter.value);
        counter.value * 2
    })
}

#[combine]
#[derive(Default)]
struct Many {
    left: Counter,
    right: Counter,
    keyed: Keyed<u8, Counter>,
}

on_both_stores! {
    #[test]
    fn a_memo_recomputes_only_after_an_input_was_touched() {
        let (store, runs) = (Store::new(App::default()), Log::default());
        let memo = Memo::new(doubled(&runs));
        for value in 1..=3 {
            store.dispatch(CounterAction::increment());
            let first = store.select(&memo);
            store.dispatch(SessionAction::logged_in("a"));
            assert!(store.try_dispatch(CounterAction::take(9)).is_err());
            assert!(Arc::ptr_eq(&first, &store.select(&memo)));
            assert_eq!(*first, value * 2);
        }
        store.dispatch_all([CounterAction::increment(), CounterAction::increment()]);
        assert_eq!(*store.select(&memo), 10);
        assert_eq!(runs.take(), [1, 2, 3, 5]);
    }

    #[test]
    fn a_memo_stays_current_however_the_state_changes() {
        let (store, memo) = (Store::new(Counter::default()), Memo::new(Counter::value));
        let check = || assert_eq!(*store.select(&memo), store.select(Counter::value));
        for succeed in [false, true] {
            let result = store.transaction(|tx| {
                tx.dispatch(CounterAction::add(5))?;
                check();
                _ = store.transaction(|tx| tx.dispatch(CounterAction::add(1)).map(|()| check()).and(Err::<(), _>(tx.abort("no"))));
                check();
                if succeed { Ok(()) } else { Err(tx.abort("no")) }
            });
            assert_eq!(result.is_ok(), succeed);
            if succeed {
                store.dispatch(CounterAction::increment());
            }
            check();
        }
        panic_message(|| store.dispatch(CounterAction::add_then_panic(1)));
        check();
        store.replace(Counter { value: 70 });
        check();
        store.preview(Counter { value: 80 });
        check();
        assert!(store.try_dispatch(CounterAction::take(99)).is_err());
        check();
    }

    #[test]
    fn a_composed_memo_recomputes_only_for_its_own_inputs() {
        let (store, runs, seen) = (Store::new(App::default()), Log::default(), Log::default());
        let double = Memo::new(doubled(&runs));
        let label = Memo::map((double.clone(), Session::user), |(double, user)| format!("{user}{double}"));
        let _label = store.watch(label, with!([seen] move |label| seen.push(label.to_string())));
        let _double = store.watch(double, with!([seen] move |double| seen.push(double.to_string())));
        store.dispatch(SessionAction::logged_in("a"));
        store.dispatch(CounterAction::add(2));
        store.dispatch(CounterAction::add(0));
        assert_eq!(seen.take(), ["a0", "a4", "4"]);
        assert_eq!(runs.take(), [0, 2, 2]);
    }

    #[test]
    fn a_family_computes_once_for_each_argument_in_each_store() {
        let runs = Log::default();
        let times = MemoFamily::new(2, with!([runs] move |factor: i64| with!([runs] move |counter: &Counter| {
            runs.push(factor);
            counter.value * factor
        })));
        let stores = [10, 20].map(|value| Store::new(Counter { value }));
        for (store, value) in stores.iter().zip([10, 20]).cycle().take(4) {
            assert_eq!([1, 2, 1, 2].map(|factor| *store.select(times.get(factor))), [value, value * 2, value, value * 2]);
        }
        assert_eq!(runs.take(), [1, 2, 1, 2]);
        // A new store may get the address of one that is gone.
        for value in 0..20 {
            assert_eq!(*Store::new(Counter { value }).select(times.get(1)), value);
        }
    }

    #[test]
    fn instances_of_one_slice_never_mix() {
        let keyed = [(1, Counter { value: 3 }), (2, Counter { value: 4 })].into_iter().collect();
        let store = Store::new(Many { left: Counter { value: 1 }, right: Counter { value: 2 }, keyed });
        let memo = Memo::new(Counter::value);
        let at = |key| store.select(Keyed::<u8, Counter>::at(key).select(&memo)).map(|value| *value);
        assert_eq!([ManyFields::left(), ManyFields::right()].map(|field| *store.select(field.select(&memo))), [1, 2]);
        assert_eq!([at(1), at(2)], [Some(3), Some(4)]);
        store.dispatch(Keyed::<u8, Counter>::at(1).remove());
        assert_eq!([at(1), at(2)], [None, Some(4)]);
    }

    #[test]
    fn a_family_stays_within_its_capacity() {
        let (store, token) = (Store::new(Counter::default()), Arc::new(()));
        let weak = Arc::downgrade(&token);
        let family = MemoFamily::new(50, move |_: u32| with!([weak] move |_: &Counter| weak.upgrade()));
        (0..100_000).for_each(|argument| _ = store.select(family.get(argument)));
        assert_eq!(Arc::strong_count(&token), 1 + 50);
    }
}

/// After each seeded edit, only the memos of the keys that it may have changed have run, and every
/// memo has the value that its selector has.
#[test]
fn a_memo_of_one_key_lasts_until_that_key_changes() {
    type Counters = Keyed<u8, Counter>;

    for seed in 0..40 {
        let (rng, runs) = (&mut fastrand::Rng::with_seed(seed), Log::default());
        let store = slice_runtime::Store::new(Counters::from_iter(
            (0..20).map(|key| (key, Counter::default())),
        ));
        let family =
            MemoFamily::new(20, with!([runs] move |key| Counters::at(key).select(doubled(&runs))));
        let _watches = Vec::from_iter((0..10).map(|key| store.watch(family.get(key), |_| {})));
        let all = || Vec::from_iter((0..20).map(|key| *store.select(family.get(key))));
        let mut earlier = store.snapshot();
        all();
        for _ in 0..30 {
            let (at, kind) = (Counters::at(rng.u8(..20)), rng.u8(..10));
            runs.take();
            match kind {
                0 => store.dispatch(at.remove()),
                1 => store.dispatch(at.insert()),
                2 => {
                    _ = store.transaction(|tx| {
                        tx.dispatch(at.action(CounterAction::add(1)))
                            .and(Err::<(), _>(tx.abort("no")))
                    })
                }
                4 => _ = store.try_dispatch(at.action(CounterAction::take(99))),
                3 => _ = store.replace(std::mem::replace(&mut earlier, store.snapshot())),
                _ => _ = store.try_dispatch(at.action(CounterAction::add(1))),
            }
            let expected = store.read(|all| {
                Vec::from_iter((0..20).map(|key| all.get(&key).map(|it| it.value * 2)))
            });
            assert_eq!(all(), expected, "seed {seed}");
            assert!(kind == 3 || runs.take().len() <= 1, "seed {seed}");
        }
    }
}
