//! Counts allocations. A binary of its own, since the counter replaces the global allocator.

#[macro_use]
#[expect(dead_code, unused_macros)]
#[path = "behaviour/support.rs"]
mod support;

use allocation_counter::measure;
use support::*;

on_both_stores! {
    fn allocations_per_thousand(store: &Store<App>) -> u64 {
        let dispatch = || {
            store.dispatch(CounterAction::add(2));
            store.dispatch_all([CounterAction::take(1), CounterAction::increment()]);
            store.dispatch(SessionAction::logged_out());
        };
        dispatch();
        measure(|| (0..1000).for_each(|_| dispatch())).count_total
    }

    #[test]
    fn a_steady_dispatch_allocates_nothing() {
        let store = Store::new(App::default());
        assert_eq!(allocations_per_thousand(&store), 0);
        let _subscriptions = [store.watch(Counter::value, |_| {}), store.watch(Session::user, |_| {}), store.subscribe(|_| {})];
        assert_eq!(allocations_per_thousand(&store), 0);
        let _extensions = [store.observe(|_| {}), store.add_middleware(|_, action, next| next.run(action))];
        assert_eq!(allocations_per_thousand(&store), 0);
        assert!(measure(|| store.dispatch(SessionAction::logged_in("a"))).count_total > 0);
    }

    #[test]
    fn reading_another_slice_allocates_nothing() {
        struct Cart(i64);

        #[slice_runtime::slice]
        impl Cart {
            fn buy(&mut self, #[slice(read)] price: &Counter) { self.0 += price.value }

            #[on(CounterAction::Increment)]
            fn reprice(&mut self, #[slice(read)] price: &Counter) { self.0 -= price.value }
        }

        #[slice_runtime::combine]
        struct Shop { cart: Option<Cart>, app: App }

        let store = Store::new(Shop { cart: Some(Cart(0)), app: App::default() });
        let dispatch = || {
            store.dispatch(CounterAction::increment());
            store.dispatch_all([CartAction::buy(), CartAction::buy()]);
        };
        dispatch();
        assert_eq!(measure(dispatch).count_total, 0);
        assert_eq!(store.read(|shop| shop.cart.as_ref().unwrap().0), 3);
    }

    #[test]
    fn dropped_subscriptions_leave_no_memory_behind() {
        let store = Store::new(App::default());
        let _resident = store.watch(Counter::value, |_| {});
        let cycles = |store: &Store<App>, count| {
            for _ in 0..count {
                drop((store.watch(Counter::value, |_| {}), store.subscribe(|_| {})));
            }
        };
        cycles(&store, 10);
        assert_eq!(measure(|| cycles(&store, 100_000)).bytes_current, 0);

        let _churner = store.subscribe(move |store| cycles(store, store.select(Counter::value)));
        store.dispatch(CounterAction::add(10));
        assert_eq!(measure(|| store.dispatch(CounterAction::add(100_000))).bytes_current, 0);
    }
}
