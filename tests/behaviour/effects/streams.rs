use super::*;
use futures::StreamExt;

on_both_stores! {
    #[test]
    fn a_slow_reader_gets_the_latest_value_even_after_the_store_is_dropped() {
        let store = Store::new(App::default());
        let mut values = store.stream(Counter::value);
        assert!(poll(&mut values.next()).is_pending());
        (0..3).for_each(|_| store.dispatch(CounterAction::increment()));
        assert_eq!(poll(&mut values.next()), Poll::Ready(Some(3)));
        store.dispatch(SessionAction::logged_in("a"));
        assert!(poll(&mut values.next()).is_pending());
        store.dispatch(CounterAction::increment());
        drop(store);
        assert_eq!(poll(&mut values.collect::<Vec<_>>()), Poll::Ready(vec![4]));
    }
}
