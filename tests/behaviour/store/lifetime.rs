use crate::support::*;
use slice_runtime::slice;
use std::sync::Arc;

struct Holder(#[expect(dead_code)] Arc<()>);

#[slice]
impl Holder {}

on_both_stores! {
    #[test]
    fn the_last_handle_frees_the_state_and_every_callback() {
        let token = Arc::new(());
        let store = Store::builder(Holder(token.clone()))
            .middleware(with!([token] move |_, action, next| next.run(action).map(|()| *token)))
            .observe(with!([token] move |_| *token))
            .on_error(with!([token] move |_, _| *token))
            .build();
        let subscription = store.subscribe(with!([token] move |_| *token));
        let (second, weak) = (store.clone(), store.downgrade());
        drop(store);
        assert!(weak.upgrade().is_some());
        assert_eq!(Arc::strong_count(&token), 6);
        drop(second);
        assert!(weak.upgrade().is_none());
        assert_eq!(Arc::strong_count(&token), 1);
        drop(subscription);
    }

    #[test]
    fn a_callback_may_own_another_subscription() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let inner = store.watch(Counter::value, seen.sink());
        drop(store.subscribe(move |_| _ = &inner));
        store.dispatch(CounterAction::increment());
        assert!(seen.take().is_empty());
    }
}
