use crate::support::*;
use slice_runtime::{slice, store::ROUND_LIMIT};

struct Hook;

#[slice]
impl Hook {
    fn run(&mut self, job: Box<dyn FnOnce()>) {
        job();
    }
}

on_both_stores! {
    #[test]
    fn a_dispatch_from_a_subscriber_shows_nobody_values_out_of_order() {
        let (store, seen, calls) = (Store::new(Counter::default()), Log::default(), Log::default());
        let _before = store.watch(Counter::value, seen.sink());
        let _dispatcher = store.subscribe(with!([calls] move |store| {
            calls.push("enter");
            if store.select(Counter::value) == 1 {
                store.dispatch(CounterAction::increment());
                assert_eq!(store.select(Counter::value), 2);
            }
            calls.push("leave");
        }));
        let _after = store.watch(Counter::value, seen.sink());
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [1, 1, 2, 2]);
        assert_eq!(calls.take(), ["enter", "leave", "enter", "leave"]);
    }

    #[test]
    fn a_subscriber_added_during_a_round_first_runs_on_the_next_change() {
        let (store, calls, own) = (Store::new(Counter::default()), Log::default(), Log::default());
        own.push(store.subscribe(with!([calls, own] move |store| {
            calls.push("first");
            own.take();
            store.dispatch(CounterAction::increment());
            store.subscribe(with!([calls] move |_| calls.push("newcomer"))).detach();
        })));
        store.dispatch(CounterAction::increment());
        assert_eq!(calls.take(), ["first"]);
        store.dispatch(CounterAction::increment());
        assert_eq!(calls.take(), ["newcomer"]);
    }

    #[test]
    fn a_watcher_dropped_earlier_in_the_round_does_not_run() {
        let (store, seen, victim) = (Store::new(Counter::default()), Log::default(), Log::default());
        let _killer = store.subscribe(with!([victim] move |_| drop(victim.take())));
        victim.push(store.watch(Counter::value, seen.sink()));
        store.dispatch(CounterAction::increment());
        assert!(seen.take().is_empty());
    }

    #[test]
    fn dispatching_under_the_lock_panics_with_a_message() {
        let store = Store::new(Hook);
        let dispatch = with!([store] move || store.dispatch(HookAction::run(Box::new(|| {}))));
        let messages = [
            panic_message(|| store.dispatch(HookAction::run(Box::new(dispatch.clone())))),
            panic_message(|| store.read(|_| dispatch())),
            panic_message(|| store.select(|_: &Hook| dispatch())),
            panic_message(|| store.read(|_| store.exclusive(|| {}))),
            panic_message(|| store.exclusive(|| store.read(|_| dispatch()))),
        ];
        for message in messages {
            assert_contains(message, "cannot dispatch from inside a reducer, a selector");
        }
        let read = with!([store] move || store.read(|_| {}));
        assert_contains(panic_message(|| store.dispatch(HookAction::run(Box::new(read)))), "cannot read");
        assert!(store.try_dispatch(HookAction::run(Box::new(|| {}))).is_ok());
    }

    #[test]
    fn a_read_may_select_or_watch_on_the_same_store() {
        let (store, seen) = (Store::new(Counter { value: 1 }), Log::default());
        let _watch = store.read(|outer| {
            assert_eq!(outer.value + store.select(Counter::value), 2);
            store.watch(Counter::value, seen.sink())
        });
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [2]);
    }

    #[test]
    fn a_reducer_may_drop_any_subscription() {
        let (store, token) = (Store::new(Hook), std::sync::Arc::new(()));
        let subscriptions = [
            store.subscribe(with!([token] move |_| panic!("{token:?}"))),
            store.observe_changes(with!([token] move |_| panic!("{token:?}"))),
            store.add_middleware(with!([token] move |_, action, next| next.run(action).map(|()| *token))),
        ];
        store.dispatch(HookAction::run(Box::new(|| drop(subscriptions))));
        assert_eq!(std::sync::Arc::strong_count(&token), 1);
    }

    #[test]
    fn deferred_work_waits_for_the_lock() {
        let store = Store::new(Counter::default());
        store.read(|_| store.defer(|store| store.dispatch(CounterAction::add(1))));
        assert_eq!(store.snapshot().value, 1);
        let aborted = store.transaction(|tx| {
            store.defer(|store| store.dispatch(CounterAction::add(2)));
            tx.dispatch(CounterAction::take(9))
        });
        assert!(aborted.is_err());
        assert_eq!(store.snapshot().value, 3);
    }

    #[test]
    fn a_chain_of_dispatches_may_be_as_long_as_the_round_limit() {
        let store = Store::new(Counter::default());
        let chain = store.subscribe(|store| {
            if store.select(Counter::value) <= ROUND_LIMIT as i64 {
                store.dispatch(CounterAction::increment());
            }
        });
        store.dispatch(CounterAction::increment());
        assert_eq!(store.select(Counter::value), ROUND_LIMIT as i64 + 1);
        drop(chain);
    }

    #[test]
    fn endless_dispatching_panics_at_the_round_limit_without_breaking_the_store() {
        let store = Store::new(Counter::default());
        let endless = store.subscribe(|store| store.dispatch(CounterAction::increment()));
        assert_contains(panic_message(|| store.dispatch(CounterAction::increment())), "1000 rounds");
        drop(endless);
        let seen = Log::default();
        let _watch = store.watch(Counter::value, seen.sink());
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take().len(), 1);
    }
}

mod later {
    use super::*;

    on_both_stores! {
        #[test]
        fn the_panic_of_a_dispatch_in_a_read_names_the_way_that_works() {
            let store = Store::new(App::default());
            assert_contains(panic_message(|| store.read(|_| store.dispatch(CounterAction::add(1)))), "`dispatch_later`");
            store.read(|_| {
                store.dispatch_later(CounterAction::add(5));
                store.scope::<Counter, _>().dispatch_later(CounterAction::take(2));
                assert_eq!(store.select(Counter::value), 0);
            });
            assert_eq!(store.select(Counter::value), 3);
            store.dispatch_later(CounterAction::increment());
            assert_eq!(store.select(Counter::value), 4);
        }

        #[test]
        fn nested_reads_of_several_stores_each_hold_only_their_own() {
            let [first, second] = [(); 2].map(|()| Store::new(App::default()));
            first.read(|_| {
                second.dispatch(CounterAction::add(1));
                second.read(|_| first.read(|_| assert!(first.is_held() && second.is_held())));
                assert!(first.is_held() && !second.is_held());
            });
            first.exclusive(|| first.read(|_| second.read(|_| assert!(second.is_held()))));
            assert!(!first.is_held() && !second.is_held());
        }
    }
}
