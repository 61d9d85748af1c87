mod model;
mod thunks;

use crate::support::*;
use slice_runtime::keyed::{Keyed, NoSuchKey};
use slice_runtime::lazy::Lazy;
use slice_runtime::selector::Inputs;
use slice_runtime::undo::Undoable;
use slice_runtime::{Scope, combine};

type Rooms = Keyed<u8, App>;

#[combine]
#[derive(Clone, Default)]
struct Twins {
    left: App,
    right: Undoable<App>,
    rooms: Rooms,
    spare: Lazy<App>,
}

on_both_stores! {
    #[test]
    fn scopes_are_equal_when_they_lead_to_one_instance() {
        let (store, other) = (Store::new(Twins::default()), Store::new(Twins::default()));
        let counters = |store: &Store<Twins>| [
            store.scope_at(TwinsFields::left()).scope::<Counter, _>(),
            store.scope_at(TwinsFields::right()).scope(),
            store.scope_at(Rooms::at(1)).scope(),
            store.scope_at(Rooms::at(2)).scope(),
            store.scope_at(Lazy::<App>::place()).scope(),
        ];
        for (index, scope) in counters(&store).iter().enumerate() {
            let equal = counters(&store).map(|other| other == *scope);
            assert_eq!(equal, std::array::from_fn(|other| other == index));
            assert!(!counters(&other).contains(scope));
        }
        let by_fields = store.scope::<Twins, _>().scope_at(TwinsFields::left()).scope_at(AppFields::counter());
        assert_eq!(by_fields, counters(&store)[0]);
    }

    #[test]
    fn reading_an_absent_slice_says_what_to_use_instead() {
        let store = Store::new(Rooms::default());
        let room = store.scope_at(Rooms::at(1));
        assert_eq!(room.try_select(Counter::value), None);
        assert_contains(panic_message(|| room.select(Counter::value)), "App` is absent from its wrapper; use `try_select`");
        assert_contains(panic_message(|| room.read(|_| ())), "use `try_read`");
        assert_contains(panic_message(|| room.select_and_watch(Counter::value, |_| {})), "use `watch`");
    }

    #[test]
    fn an_absent_slice_rejects_actions() {
        let errors = Log::default();
        let store = Store::builder(Rooms::default())
            .on_error(with!([errors] move |_, error| errors.push(error.to_string())))
            .build();
        let room = store.scope_at(Rooms::at(1));
        assert!(room.try_dispatch(CounterAction::add(1)).unwrap_err().downcast_ref::<NoSuchKey>().is_some());
        room.dispatch(CounterAction::add(1));
        assert_contains(&errors.take()[0], "counter/add was rejected");
    }

    #[test]
    fn subscribe_to_fires_only_when_its_inputs_are_touched_or_removed() {
        let (store, touches) = (Store::new(Rooms::default()), Log::default());
        let room = store.scope_at(Rooms::at(1));
        store.dispatch(Rooms::at(1).insert());
        let _touched = room.subscribe_to(room.inputs(&Counter::value), with!([touches] move || touches.push(())));
        // A selector on the same slices makes the store run selectors in these rounds.
        let _watch = room.watch(Counter::value, |_| {});
        room.dispatch(SessionAction::logged_in("guest"));
        assert_eq!(touches.take().len(), 0);
        room.dispatch(CounterAction::add(0));
        store.dispatch(Rooms::at(1).remove());
        assert_eq!(touches.take().len(), 2);
    }

    #[test]
    fn the_inputs_of_a_larger_state_are_refused() {
        let store = Store::new(App::default());
        let expected = "these inputs are not those of";
        assert_contains(panic_message(|| store.subscribe_to(Inputs::all::<Twins>(), |_| {})), expected);
        let counter = store.scope::<Counter, _>();
        assert_contains(panic_message(|| counter.subscribe_to(Inputs::all::<App>(), || {})), expected);
    }

    #[test]
    fn only_a_strong_scope_keeps_its_store_alive() {
        let counter = Store::new(App::default()).scope::<Counter, _>();
        let weak = counter.downgrade();
        counter.watch(Counter::value, with!([weak] move |_| drop(weak.upgrade()))).detach();
        weak.upgrade().unwrap().dispatch(CounterAction::add(2));
        assert_eq!(counter.select(Counter::value), 2);
        drop(counter);
        assert_eq!(weak.upgrade(), None);
    }

    #[test]
    fn find_looks_through_undo() {
        let store = Store::new(Undoable::<App>::default());
        let counter = store.scope::<Counter, _>();
        assert_eq!(counter.find::<Session>(), Some(store.scope()));
        assert_eq!(counter.find::<Rooms>(), None);
    }

    #[test]
    fn find_gives_nothing_for_a_slice_with_several_instances() {
        let left = Store::new(Twins::default()).scope_at(TwinsFields::left());
        assert_eq!(left.find::<Session>(), None);
        assert!(left.find::<Rooms>().is_some());
    }

    #[test]
    fn batch_and_defer_work_on_a_scope_as_on_its_store() {
        let (store, seen) = (Store::new(App::default()), Log::default());
        let counter = store.scope::<Counter, _>();
        let _watch = counter.watch(Counter::value, seen.sink());
        counter.batch(|| (0..3).for_each(|_| counter.dispatch(CounterAction::increment())));
        counter.read(|_| counter.defer(|counter| counter.dispatch(CounterAction::add(10))));
        assert_eq!(seen.take(), [3, 13]);
    }

    #[test]
    fn a_scope_shares_attachments_with_its_store() {
        let store = Store::new(App::default());
        let counter = store.scope::<Counter, _>();
        counter.attachment::<Log<u8>>().push(7);
        assert_eq!(store.attachment::<Log<u8>>().take(), [7]);
    }
}

#[test]
fn a_scope_crosses_threads() {
    let counter: Scope<Counter> = slice_runtime::Store::new(App::default()).scope();
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| counter.dispatch(CounterAction::increment()));
        }
    });
    assert_eq!(counter.select(Counter::value), 4);
}
