//! A transaction copies only the keys that it touches, and behaves as if it had copied them all.

use super::*;
use slice_runtime::keyed::Keyed;
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Rejection, Slice};
use std::fmt::Debug;
use std::sync::{Arc, Mutex};

type Apps = Keyed<u8, App>;

const KEYS: std::ops::Range<u8> = 0..3;

/// Its own reducer changes the instances too, so a copy of one key cannot stand in for all of it.
#[combine(reducers)]
#[derive(Clone, Debug, Default, PartialEq)]
struct Owner {
    apps: Apps,
}

#[combine]
impl Owner {
    fn double(&mut self, key: u8) {
        if let Some(app) = self.apps.get_mut(&key) {
            app.counter.value = app.counter.value % 1000 * 2;
        }
    }
}

/// Nothing says that `T` is `Clone`, so an instance of this cannot be copied alone.
#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct Generic<T: Slice> {
    part: T,
}

#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct Tree {
    owner: Owner,
    nested: Keyed<u8, Apps>,
    undoable: Keyed<u8, Undoable<App>>,
    generic: Keyed<u8, Generic<App>>,
}

fn app_action(rng: &mut Rng) -> AppAction {
    match rng.u8(..10) {
        0 => AppAction::Session(SessionAction::logged_out()),
        1 | 2 => AppAction::Counter(CounterAction::take(rng.i64(0..5))),
        _ => AppAction::Counter(CounterAction::add(rng.i64(1..5))),
    }
}

fn at_some_key<S: Slice + Default>(
    rng: &mut Rng,
    inner: impl FnOnce(&mut Rng) -> S::Action,
) -> <Keyed<u8, S> as Slice>::Action {
    let place = Keyed::<u8, S>::at(rng.u8(KEYS));
    match rng.u8(..8) {
        0 => place.remove(),
        1..4 => place.insert(),
        _ => place.action(inner(rng)),
    }
}

fn apps_action(rng: &mut Rng) -> <Apps as Slice>::Action {
    at_some_key::<App>(rng, app_action)
}

fn tree_action(rng: &mut Rng) -> TreeAction {
    match rng.u8(..10) {
        0 => TreeAction::Owner(OwnerAction::Own(OwnerOwnAction::double(rng.u8(KEYS)))),
        1 => TreeAction::Generic(at_some_key::<Generic<App>>(rng, |rng| {
            GenericAction::Part(app_action(rng))
        })),
        2 | 3 => TreeAction::Nested(at_some_key::<Apps>(rng, apps_action)),
        4 | 5 => TreeAction::Undoable(at_some_key::<Undoable<App>>(rng, |rng| {
            if rng.u8(..4) == 0 { UndoAction::Undo } else { UndoAction::Inner(app_action(rng)) }
        })),
        _ => TreeAction::Owner(OwnerAction::Apps(apps_action(rng))),
    }
}

on_both_stores! {
    /// A store beside a model that copies everything.
    struct Trial<S: Slice> {
        store: Store<S>,
        rng: Rng,
        action: fn(&mut Rng) -> S::Action,
        /// The model's state after each commit so far.
        states: Vec<S>,
    }

    impl<S: Slice<Action: Clone> + Clone + Debug + Default> Trial<S> {
        fn new(seed: u64, action: fn(&mut Rng) -> S::Action) -> Self {
            let store = Store::new(S::default());
            Self { store, rng: Rng::with_seed(seed), action, states: vec![S::default()] }
        }

        fn step(&mut self, depth: u8) {
            if depth < 3 && self.rng.u8(..3) == 0 {
                let before = self.states.len();
                let result = self.store.clone().transaction(|tx| -> Result<(), Rejection> {
                    (0..self.rng.u8(..10)).for_each(|_| self.step(depth + 1));
                    if self.rng.u8(..3) == 0 { Err(tx.abort("no")) } else { Ok(()) }
                });
                if result.is_err() {
                    self.states.truncate(before);
                }
            } else {
                let (action, mut next) = ((self.action)(&mut self.rng), self.last().clone());
                _ = self.store.try_dispatch(action.clone());
                self.states.extend(next.reduce(action).ok().map(|()| next));
            }
            assert_eq!(self.store.read(|state| format!("{state:?}")), format!("{:?}", self.last()));
        }

        fn last(&self) -> &S {
            self.states.last().unwrap()
        }
    }

    #[test]
    fn rollback_and_observers_see_the_states_of_a_model_that_copies_every_key() {
        for seed in 0..100 {
            let (mut trial, seen) = (Trial::<Tree>::new(seed, tree_action), Log::default());
            let observe = with!([seen] move |state: &Tree| seen.push(state.clone()));
            let observer =
                (seed % 2 == 0).then(|| trial.store.observe(move |commit| observe(commit.state())));
            (0..30).for_each(|_| trial.step(0));
            assert!(observer.is_none() || seen.take() == trial.states[1..], "seed {seed}");
        }
    }

    #[test]
    fn the_subscribers_at_keys_miss_no_change() {
        let value_in = |tree: &Tree, key| tree.owner.apps.get(&key).map(|app| app.counter.value);
        for seed in 0..100 {
            let (mut trial, woken) = (Trial::<Tree>::new(seed, tree_action), Log::default());
            let owner = trial.store.scope_at(TreeFields::owner());
            for key in KEYS {
                let app = owner.scope_at(Apps::at(key));
                app.subscribe_to(app.inputs(&Counter::value), with!([woken] move || woken.push(key))).detach();
            }
            for _ in 0..30 {
                let before = trial.last().clone();
                trial.step(0);
                let woken = woken.take();
                for key in KEYS.filter(|&key| value_in(&before, key) != value_in(trial.last(), key)) {
                    assert!(woken.contains(&key), "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn the_watchers_of_keys_keep_up_with_transactions_on_a_keyed_root() {
        for seed in 0..100 {
            let mut trial = Trial::<Apps>::new(seed, apps_action);
            let shown = Arc::new(Mutex::new([None; KEYS.end as usize]));
            for key in KEYS {
                let show = with!([shown] move |value: &Option<i64>| {
                    shown.lock().unwrap()[usize::from(key)] = *value;
                });
                trial.store.watch(Apps::at(key).select(Counter::value), show).detach();
            }
            for _ in 0..30 {
                trial.step(0);
                let values = KEYS.map(|key| trial.last().get(&key).map(|app| app.counter.value));
                assert_eq!(shown.lock().unwrap()[..], Vec::from_iter(values), "seed {seed}");
            }
        }
    }
}
