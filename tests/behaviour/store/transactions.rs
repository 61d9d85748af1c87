use crate::support::*;

on_both_stores! {
    fn observed() -> (Store<Counter>, Log<String>) {
        let log = Log::default();
        let store = Store::builder(Counter::default())
            .middleware(with!([log] move |store, action, next| {
                log.push(format!("middleware at {}", store.select(Counter::value)));
                next.run(action)
            }))
            .observe(with!([log] move |commit| log.push(format!("commit {} at {}", commit.number(), commit.state().value))))
            .build();
        store.subscribe(with!([log] move |store| log.push(format!("woken at {}", store.select(Counter::value))))).detach();
        (store, log)
    }

    #[test]
    fn only_middleware_sees_a_transaction_before_its_end() {
        let (store, log) = observed();
        let result = store.transaction(|tx| {
            tx.dispatch(CounterAction::add(5))?;
            tx.dispatch(CounterAction::take(2))?;
            Ok(tx.select(Counter::value))
        });
        assert_eq!(result.unwrap(), 3);
        assert_eq!(log.take(), ["middleware at 0", "middleware at 5", "commit 1 at 5", "commit 2 at 3", "woken at 3"]);
    }

    #[test]
    fn an_error_or_a_panic_undoes_everything_unseen() {
        let (store, log) = observed();
        let aborted = store.transaction(|tx| {
            tx.dispatch(CounterAction::add(5))?;
            Err::<(), _>(tx.abort("changed my mind"))
        });
        assert_contains(aborted.unwrap_err(), "changed my mind");
        panic_message(|| store.transaction(|tx| tx.dispatch(CounterAction::add_then_panic(1))));
        store.dispatch(CounterAction::increment());
        assert_eq!(log.take(), ["middleware at 0", "middleware at 0", "middleware at 0", "commit 1 at 1", "woken at 1"]);
    }

    #[test]
    fn a_nested_transaction_rolls_back_alone() {
        let (store, log) = observed();
        let result = store.transaction(|tx| {
            tx.dispatch(CounterAction::add(1))?;
            let inner = store.transaction(|tx| {
                tx.dispatch(CounterAction::add(10))?;
                tx.dispatch(CounterAction::take(99))
            });
            assert!(inner.is_err());
            tx.dispatch(CounterAction::add(2))
        });
        result.unwrap();
        assert_eq!(log.take()[4..], ["commit 1 at 1", "commit 2 at 3", "woken at 3"]);
    }

    #[test]
    fn a_watcher_added_in_a_failed_transaction_ends_on_the_real_value() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let failed = store.transaction(|tx| {
            tx.dispatch(CounterAction::add(5))?;
            store.watch(Counter::value, seen.sink()).detach();
            tx.dispatch(CounterAction::take(9))
        });
        assert!(failed.is_err());
        store.dispatch(CounterAction::add(5));
        assert_eq!(seen.take(), [0, 5]);
    }
}
