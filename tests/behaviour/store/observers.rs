use crate::support::*;
use slice_runtime::{Selector, memo::Memo, selector::Inputs, store::Cause};

on_both_stores! {
    #[test]
    fn an_observer_sees_each_change_with_its_cause() {
        let seen = Log::default();
        let store = Store::builder(Counter::default())
            .middleware(|_, action, next| if action == CounterAction::Increment { Ok(()) } else { next.run(action) })
            .observe(with!([seen] move |commit| seen.push(format!("{} {:?} {}", commit.number(), commit.cause(), commit.state().value))))
            .build();
        store.dispatch_all([CounterAction::add(2), CounterAction::take(5), CounterAction::increment(), CounterAction::take(1)]);
        store.replace(Counter { value: 7 });
        panic_message(|| store.dispatch(CounterAction::add_then_panic(1)));
        store.time_travel(Counter { value: 0 });
        let expected = ["1 Action(Add { amount: 2 }) 2", "2 Action(Take { amount: 1 }) 1", "3 Replaced 7", "4 Panicked 8", "5 TimeTravel 0"];
        assert_eq!(seen.take(), expected);
    }

    #[test]
    fn an_observer_sees_the_state_after_the_reactions() {
        let (store, seen) = (Store::new(App { counter: Counter { value: 4 }, ..App::default() }), Log::default());
        let observer = store.observe(with!([seen] move |commit| {
            assert!(matches!(commit.cause(), Cause::Action(AppAction::Session(_))));
            seen.push(commit.state().counter.value);
        }));
        store.dispatch(SessionAction::logged_out());
        drop(observer);
        store.dispatch(CounterAction::increment());
        assert_eq!(seen.take(), [0]);
    }

    #[test]
    fn a_stamp_taken_by_a_stamped_observer_has_the_next_change_reported() {
        let (store, seen) = (Store::new(Counter::default()), Log::default());
        let memo = Memo::new(Counter::value);
        let _observer = store.observe_stamped(with!([seen, memo] move |change| seen.push(*memo.select(change.view()))));
        (0..3).for_each(|_| store.dispatch(CounterAction::increment()));
        assert_eq!((seen.take(), *store.select(&memo)), (vec![1, 2, 3], 3));
    }

    #[test]
    fn a_change_observer_learns_what_each_action_or_time_travel_touched() {
        let (store, seen) = (Store::new(App::default()), Log::default());
        let counter = Inputs::of::<App, Counter, _>();
        let _observer = store.observe_changes(with!([seen] move |change| {
            seen.push((change.touches(&counter), change.travelled_from().map(|left| left.counter.value)));
        }));
        store.dispatch(CounterAction::add(3));
        store.dispatch(SessionAction::logged_in("a"));
        store.preview(App::default());
        store.dispatch(SessionAction::logged_in("b"));
        assert_eq!(seen.take(), [(true, None), (false, None), (true, Some(3)), (true, Some(0)), (false, None)]);
    }
}
