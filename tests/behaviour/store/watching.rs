use crate::support::*;
use slice_runtime::{combine, slice};

/// Counts every clone and comparison.
#[derive(Default)]
struct Huge(Log<&'static str>);

impl Clone for Huge {
    fn clone(&self) -> Self {
        self.0.push("clone");
        Self(self.0.clone())
    }
}

impl PartialEq for Huge {
    fn eq(&self, _: &Self) -> bool {
        self.0.push("eq");
        true
    }
}

#[slice]
impl Huge {
    fn poke(&mut self) {}

    fn whole(&self) -> &Self {
        self
    }
}

#[combine]
#[derive(Default)]
struct Beside {
    counter: Counter,
    huge: Huge,
}

on_both_stores! {
    #[test]
    fn a_watcher_is_called_only_when_its_value_changes() {
        let (store, seen) = (Store::new(App::default()), Log::default());
        let _watch = store.watch(Session::user, seen.sink());
        for user in ["a", "a", "b", "a"] {
            store.dispatch(SessionAction::logged_in(user));
        }
        assert_eq!(seen.take(), ["a", "b", "a"]);
    }

    #[test]
    fn a_watched_slice_is_not_cloned_or_compared_when_another_changes() {
        let uses = Log::default();
        let store = Store::new(Beside { counter: Counter::default(), huge: Huge(uses.clone()) });
        let _watch = store.watch(Huge::whole, |_| {});
        assert_eq!(uses.take(), ["clone"]);
        store.dispatch_all([CounterAction::add(2), CounterAction::take(1), CounterAction::take(9)]);
        assert!(uses.take().is_empty());
        store.dispatch(HugeAction::poke());
        assert_eq!(uses.take(), ["eq"]);
    }

    #[test]
    fn a_watcher_wakes_whenever_one_of_its_slices_is_touched() {
        let (store, seen) = (Store::new(App::default()), Log::default());
        let _watch = store.watch(|counter: &Counter, session: &Session| format!("{}{}", session.user, counter.value), seen.sink());
        store.dispatch(CounterAction::add(1));
        store.dispatch(SessionAction::logged_in("a"));
        store.dispatch(SessionAction::logged_out());
        assert_eq!(seen.take(), ["1", "a1", "0"]);
    }

    #[test]
    fn a_custom_equality_keeps_nan_quiet() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let root = |counter: &Counter| (counter.value as f64).sqrt();
        let _watch = store.watch_by(root, |a, b| a == b || a.is_nan() && b.is_nan(), seen.sink());
        (0..3).for_each(|_| store.dispatch(CounterAction::add(-1)));
        assert!(matches!(seen.take()[..], [value] if value.is_nan()));
    }

    #[test]
    fn a_batch_notifies_once_even_if_one_action_is_rejected() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let _watch = store.watch(Counter::value, seen.sink());
        store.dispatch_all([CounterAction::add(1), CounterAction::take(5), CounterAction::add(2)]);
        assert_eq!(seen.take(), [3]);
    }

    #[test]
    fn callbacks_run_in_the_order_of_registration() {
        let (store, order) = (Store::new(App::default()), Log::default());
        let add = |id: u8| store.subscribe(with!([order] move |_| order.push(id)));
        let (first, _second) = (add(1), add(2));
        drop(first);
        let _third = add(3);
        store.dispatch(SessionAction::logged_out());
        assert_eq!(order.take(), [2, 3]);
    }

    #[test]
    fn a_subscription_ends_with_its_handle_unless_it_is_detached() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        drop(store.watch(|counter: &Counter| -counter.value, seen.sink()));
        store.dispatch_all([CounterAction::increment(), CounterAction::increment()]);
        store.watch(Counter::value, seen.sink()).detach();
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [3]);
    }

    #[test]
    fn the_end_of_a_preview_wakes_watchers_of_slices_that_the_action_did_not_touch() {
        let (store, seen) = (Store::builder(App::default()).observe(|_| {}).build(), Log::default());
        let _watch = store.watch(Counter::value, seen.sink());
        store.preview(App { counter: Counter { value: 9 }, ..App::default() });
        store.dispatch(SessionAction::logged_in("a"));
        assert_eq!(seen.take(), [9, 0]);
    }

    #[test]
    fn replacing_the_state_wakes_watchers() {
        let (store, seen) = (Store::new(Counter { value: 1 }), Log::default());
        let _watch = store.watch(Counter::value, seen.sink());
        assert_eq!(store.replace(Counter { value: 2 }).value, 1);
        store.time_travel(Counter { value: 3 });
        store.preview(Counter { value: 40 });
        store.preview(Counter { value: 50 });
        assert!(store.try_dispatch(CounterAction::take(4)).is_err());
        store.preview(Counter { value: 60 });
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [2, 3, 40, 50, 3, 60, 4]);
    }
}
