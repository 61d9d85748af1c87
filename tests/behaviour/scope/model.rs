//! Drives one store through scopes and another through the root, which have to stay alike.

use super::*;
use fastrand::Rng;
use slice_runtime::keyed::KeyedAction;
use slice_runtime::lazy::LazyAction;
use slice_runtime::undo::UndoAction;

const PLACES: usize = 5;

fn counter(twins: &Twins, place: usize) -> Option<i64> {
    let app = match place {
        0 => &twins.left,
        1 => twins.right.present(),
        2 => twins.spare.get()?,
        _ => twins.rooms.get(&(place as u8))?,
    };
    Some(app.counter.value)
}

fn addressed(place: usize, action: AppAction) -> TwinsAction {
    match place {
        0 => TwinsAction::Left(action),
        1 => TwinsAction::Right(UndoAction::Inner(action)),
        2 => TwinsAction::Spare(LazyAction::Inner(action)),
        _ => TwinsAction::Rooms(KeyedAction::To(place as u8, action)),
    }
}

fn inner_action(rng: &mut Rng) -> AppAction {
    match rng.u8(..8) {
        0 => AppAction::Session(SessionAction::logged_out()),
        1 | 2 => AppAction::Counter(CounterAction::take(rng.i64(0..4))),
        _ => AppAction::Counter(CounterAction::add(rng.i64(0..3))),
    }
}

fn wrapper_action(rng: &mut Rng) -> TwinsAction {
    match rng.u8(..8) {
        0 => TwinsAction::Right(UndoAction::Undo),
        1 => TwinsAction::Right(UndoAction::Redo),
        2 => TwinsAction::Spare(LazyAction::Eject),
        3 | 4 => TwinsAction::Spare(LazyAction::Inject),
        5 => TwinsAction::Rooms(KeyedAction::Remove(rng.u8(3..5))),
        _ => TwinsAction::Rooms(KeyedAction::Insert(rng.u8(3..5))),
    }
}

on_both_stores! {
    #[test]
    fn a_scope_behaves_as_the_root_does_at_its_place() {
        for seed in 0..60 {
            let rng = &mut Rng::with_seed(seed);
            let [(store, commits), (model, expected_commits)] = [(); 2].map(|()| {
                let (store, commits) = (Store::new(Twins::default()), Log::default());
                store.observe(with!([commits] move |commit| commits.push(commit.action().cloned()))).detach();
                (store, commits)
            });
            let scopes = [
                store.scope_at(TwinsFields::left()),
                store.scope_at(TwinsFields::right()).scope(),
                store.scope_at(Lazy::<App>::place()),
                store.scope_at(Rooms::at(3)),
                store.scope_at(Rooms::at(4)),
            ];
            let seen: [Log<i64>; PLACES] = Default::default();
            let _watches = Vec::from_iter(scopes.iter().zip(&seen).map(|(scope, seen)| {
                scope.scope::<Counter, _>().watch(Counter::value, seen.sink())
            }));
            let mut last: [_; PLACES] = std::array::from_fn(|place| model.read(|twins| counter(twins, place)));

            for _ in 0..80 {
                let send = |rng: &mut Rng, through_scopes: bool| {
                    let (place, root) = (rng.usize(..PLACES), if through_scopes { &store } else { &model });
                    match rng.u8(..4) {
                        0 => root.try_dispatch(wrapper_action(rng)),
                        _ if through_scopes => scopes[place].try_dispatch(inner_action(rng)),
                        _ => root.try_dispatch(addressed(place, inner_action(rng))),
                    }
                };
                let step = rng.fork();
                let [result, expected] = [(&store, true), (&model, false)].map(|(root, through_scopes)| {
                    let rng = &mut step.clone();
                    let result = match rng.u8(..20) {
                        0 => {
                            root.replace(Twins::default());
                            Ok(())
                        }
                        1..6 => root.transaction(|_| (0..3).try_for_each(|_| send(rng, through_scopes))),
                        _ => send(rng, through_scopes),
                    };
                    result.map_err(|rejection| rejection.to_string())
                });
                assert_eq!((result, commits.take()), (expected, expected_commits.take()), "seed {seed}");

                for (place, scope) in scopes.iter().enumerate() {
                    let value = model.read(|twins| counter(twins, place));
                    let change = value.filter(|&value| last[place].replace(value) != Some(value));
                    assert_eq!(scope.try_select(Counter::value), value, "seed {seed}");
                    assert_eq!(seen[place].take(), change.as_slice(), "seed {seed}");
                }
            }
        }
    }
}
