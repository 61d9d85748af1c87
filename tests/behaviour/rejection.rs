use crate::support::*;
use slice_runtime::{Slice, StoreError, slice};

#[test]
fn a_rejection_returns_its_cause_with_the_slice_unchanged() {
    let mut counter = Counter { value: 2 };
    let rejection = counter.reduce(CounterAction::take(5)).unwrap_err();
    assert_eq!(counter.value, 2);
    assert_eq!(rejection.to_string(), "counter/take was rejected: short by 3");
    assert_eq!(rejection.downcast_ref::<String>().unwrap(), "short by 3");
    assert!(rejection.downcast_ref::<u8>().is_none());
}

/// Not `Clone`.
struct Port(u16);

#[slice]
impl Port {
    #[slice(no_rollback)]
    fn open(&mut self, port: u16) -> std::io::Result<()> {
        if port == 0 {
            return Err(std::io::ErrorKind::InvalidInput.into());
        }
        self.0 = port;
        Ok(())
    }
}

#[test]
fn a_no_rollback_reducer_may_return_a_result_alias_on_a_slice_without_clone() {
    let mut port = Port(1);
    assert!(
        port.reduce(PortAction::open(0)).unwrap_err().downcast_ref::<std::io::Error>().is_some()
    );
    port.reduce(PortAction::open(80)).unwrap();
    assert_eq!(port.0, 80);
}

on_both_stores! {
    #[test]
    fn a_rejection_reaches_only_the_caller_or_the_error_handler() {
        let (errors, calls) = (Log::default(), Log::default());
        let store = Store::builder(App::default()).on_error(with!([errors] move |_, error| errors.push(error))).build();
        let _subscription = store.subscribe(with!([calls] move |_| calls.push(())));
        assert!(store.try_dispatch(CounterAction::take(1)).is_err());
        assert!(errors.take().is_empty());
        store.dispatch(CounterAction::take(1));
        assert!(matches!(&errors.take()[..], [StoreError::Rejected(rejection)] if *rejection.action_type() == "counter/take"));
        assert!(calls.take().is_empty());
    }

    #[test]
    fn the_error_handler_may_dispatch_without_recursing() {
        let handler = |store: &Store<Counter>, _| store.dispatch_all([CounterAction::increment(), CounterAction::take(9)]);
        let store = Store::builder(Counter::default()).on_error(handler).build();
        (0..2).for_each(|_| store.dispatch(CounterAction::take(9)));
        assert_eq!(store.select(Counter::value), 2);
    }

    #[test]
    fn a_fallible_reducer_that_panics_is_rolled_back_unseen() {
        let (store, calls) = (Store::new(Counter { value: 20 }), Log::default());
        let _subscription = store.subscribe(with!([calls] move |_| calls.push("subscriber")));
        let _observer = store.observe(with!([calls] move |_| calls.push("observer")));
        assert_contains(panic_message(|| store.dispatch(CounterAction::take(13))), "unlucky");
        assert_eq!(store.select(Counter::value), 20);
        assert!(calls.take().is_empty());
    }
}
