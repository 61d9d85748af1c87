use crate::support::*;

on_both_stores! {
    #[test]
    fn watchers_hear_what_a_plain_reducer_wrote_before_it_panicked() {
        let (store, seen) = (Store::new(App::default()), Log::default());
        assert_eq!(panic_message(|| store.dispatch(CounterAction::add_then_panic(1))), "reducer failed");
        let _watch = store.watch(Counter::value, seen.sink());
        assert_eq!(panic_message(|| store.dispatch(CounterAction::add_then_panic(2))), "reducer failed");
        assert_eq!(seen.take(), [3]);
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [4]);
    }

    #[test]
    fn a_panicking_callback_selector_or_observer_does_not_stop_the_others() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let _callback = store.watch(Counter::value, |&value| assert_ne!(value, 1, "callback"));
        let _selector = store.watch(|counter: &Counter| assert_ne!(counter.value, 2, "selector"), |()| {});
        let _observer = store.observe(|commit| assert_ne!(commit.state().value, 3, "observer"));
        let _watch = store.watch(Counter::value, seen.sink());
        for culprit in ["callback", "selector", "observer"] {
            assert_contains(panic_message(|| store.dispatch(CounterAction::increment())), culprit);
        }
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [1, 2, 3, 4]);
    }

    #[test]
    fn a_panic_in_middleware_a_read_or_a_batch_leaves_the_store_usable() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let _watch = store.watch(Counter::value, seen.sink());
        let middleware = store.add_middleware(|_, _, _| panic!("middleware"));
        assert_eq!(panic_message(|| store.dispatch(CounterAction::increment())), "middleware");
        drop(middleware);
        assert_eq!(panic_message(|| store.read(|_| panic!("read"))), "read");
        panic_message(|| store.dispatch_all([CounterAction::add(1), CounterAction::add_then_panic(1)]));
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [2, 3]);
    }
}
