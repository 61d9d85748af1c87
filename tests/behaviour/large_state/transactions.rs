//! A transaction copies only what it touches, and behaves as if it had copied everything.

use super::*;
use slice_runtime::persist::{MemoryStorage, Persist, Schema};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Rejection, Slice};

/// A slice that logs its clones.
struct Heavy(Log<()>);

impl Clone for Heavy {
    fn clone(&self) -> Self {
        self.0.push(());
        Self(self.0.clone())
    }
}

#[slice]
impl Heavy {
    fn touch(&mut self) {}
}

#[combine]
#[derive(Clone)]
struct Inner {
    heavy: Heavy,
    app: App,
}

#[combine]
#[derive(Clone)]
struct Outer {
    inner: Inner,
}

/// Nothing says that `T` is `Clone`, so its field cannot be copied alone.
#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct Generic<T: Slice> {
    part: T,
}

#[combine(reducers)]
#[derive(Clone, Debug, Default, PartialEq)]
struct Owner {
    app: App,
    #[combine(skip)]
    logins: u32,
}

#[combine]
impl Owner {
    fn reset(&mut self) {
        *self = Self::default();
    }

    #[on(SessionAction::LoggedIn { .. })]
    fn count(&mut self) {
        self.logins += 1;
    }
}

#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct Tree {
    plain: App,
    generic: Generic<App>,
    owner: Owner,
    undoable: Undoable<App>,
}

fn action(rng: &mut Rng) -> TreeAction {
    let inner = match rng.u8(..6) {
        0 => AppAction::Session(SessionAction::logged_out()),
        1 => AppAction::Session(SessionAction::logged_in(&rng.alphabetic().to_string())),
        2 => AppAction::Counter(CounterAction::take(rng.i64(0..5))),
        _ => AppAction::Counter(CounterAction::add(rng.i64(1..5))),
    };
    match rng.u8(..10) {
        0 => TreeAction::Owner(OwnerAction::Own(OwnerOwnAction::reset())),
        1 => TreeAction::Undoable(UndoAction::Undo),
        2 | 3 => TreeAction::Undoable(UndoAction::Inner(inner)),
        4 | 5 => TreeAction::Owner(OwnerAction::App(inner)),
        6 => TreeAction::Generic(GenericAction::Part(inner)),
        _ => TreeAction::Plain(inner),
    }
}

on_both_stores! {
    #[test]
    fn a_slice_that_a_transaction_does_not_touch_is_not_cloned() {
        let clones = Log::default();
        let store = Store::new(Outer { inner: Inner { heavy: Heavy(clones.clone()), app: App::default() } });
        let _ = store.transaction(|tx| (0..3).try_for_each(|_| tx.dispatch(HeavyAction::touch())));
        assert_eq!(clones.take().len(), 1);
        let _observer = store.observe(|_| {});
        for amount in [1, 9] {
            let _ = store.transaction(|tx| {
                tx.dispatch(SessionAction::logged_out())?;
                tx.dispatch(CounterAction::add(5))?;
                tx.dispatch(CounterAction::take(amount))
            });
        }
        assert_eq!((clones.take().len(), store.select(Counter::value)), (0, 4));
    }

    /// `states` has the model's state after each commit so far.
    fn step(store: &Store<Tree>, rng: &mut Rng, states: &mut Vec<Tree>, depth: u8) {
        let mut next = states.last().unwrap().clone();
        match rng.u8(..20) {
            0 => {
                store.replace(Tree::default());
                states.push(Tree::default());
            }
            1..8 if depth < 3 => {
                let before = states.len();
                let result = store.transaction(|tx| -> Result<(), Rejection> {
                    (0..rng.u8(..6)).for_each(|_| step(store, rng, states, depth + 1));
                    if rng.u8(..3) == 0 { Err(tx.abort("no")) } else { Ok(()) }
                });
                states.truncate(if result.is_ok() { usize::MAX } else { before });
            }
            _ => {
                let action = action(rng);
                _ = store.try_dispatch(action.clone());
                states.extend(next.reduce(action).ok().map(|()| next));
            }
        }
        assert_eq!(store.read(|tree| format!("{tree:?}")), format!("{:?}", states.last().unwrap()));
    }

    #[test]
    fn rollback_and_observers_see_the_states_of_a_model_that_copies_everything() {
        for seed in 0..100 {
            let (rng, store, seen) = (&mut Rng::with_seed(seed), Store::new(Tree::default()), Log::default());
            let observer = (seed % 2 == 0).then(|| store.observe(with!([seen] move |commit| seen.push(commit.state().clone()))));
            let mut states = vec![Tree::default()];
            (0..20).for_each(|_| step(&store, rng, &mut states, 0));
            assert!(observer.is_none() || seen.take() == states[1..], "seed {seed}");
        }
    }

    #[test]
    fn a_group_of_actions_is_one_undo_step() {
        #[combine(serde)]
        #[derive(Default)]
        struct Editor {
            counter: Undoable<Counter>,
            session: Session,
        }

        let store = Store::new(Editor::default());
        store.dispatch(CounterAction::add(1));
        store.dispatch_all(UndoAction::group([2, 3].map(CounterAction::add)));
        store.dispatch(UndoAction::BeginGroup);
        store.dispatch(CounterAction::take(99));
        store.dispatch(SessionAction::logged_out());
        store.dispatch_all(UndoAction::group([CounterAction::add(10)]));
        store.dispatch(CounterAction::add(10));
        store.dispatch(UndoAction::EndGroup);
        store.dispatch(CounterAction::add(100));
        let undone = [(); 4].map(|()| (store.dispatch(UndoAction::Undo), store.select(Counter::value)).1);
        assert_eq!(undone, [20, 6, 1, 0]);

        for action in UndoAction::<CounterAction>::group([]) {
            assert_eq!(serde_json::from_value::<UndoAction<_>>(serde_json::to_value(&action).unwrap()).unwrap(), action);
        }
    }
}

#[test]
fn a_cloned_slice_is_serialised_with_the_store_free() {
    static STORE: std::sync::OnceLock<slice_runtime::Store<Busy>> = std::sync::OnceLock::new();

    #[derive(Clone, Deserialize)]
    struct Busy(u8);

    #[slice]
    impl Busy {
        fn set(&mut self, value: u8) {
            self.0 = value;
        }
    }

    impl Serialize for Busy {
        fn serialize<W: serde::Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
            assert!(!STORE.get().unwrap().is_held());
            self.0.serialize(out)
        }
    }

    let (memory, store) =
        (MemoryStorage::default(), STORE.get_or_init(|| slice_runtime::Store::new(Busy(0))));
    let mut file = Persist::open(memory.clone(), Schema::default()).unwrap();
    assert!(file.keep_cloned::<Busy, _>("busy").unwrap().is_none());
    let saver = file.start(store).unwrap();
    store.dispatch(BusyAction::set(7));
    saver.close().unwrap();
    assert_contains(String::from_utf8(memory.document().unwrap()).unwrap(), "\"busy\": 7");
}
