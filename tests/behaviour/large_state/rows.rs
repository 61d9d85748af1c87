//! Each row watcher beside a plain one, which is checked at every change.

use super::*;
use slice_runtime::entities::{by_id, ids};
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::lazy::{Lazy, LazyAction};
use slice_runtime::undo::{Replay, UndoAction, Undoable};
use slice_runtime::{Rejection, Selector, Slice};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};

const IDS: u32 = 6;

#[derive(Clone, Default)]
pub struct Lists {
    plain: Entities<Item, ByTens>,
    shared: CowEntities<Item>,
    spare: CowEntities<Item>,
}

#[slice]
impl Lists {
    fn set(&mut self, item: Item) {
        self.plain.set_one(item.clone());
        self.shared.set_one(item);
    }

    /// One change, and then more than a log holds.
    fn flood(&mut self, item: Item, other: u32) {
        self.set(item);
        (0..40).for_each(|value| self.set(Item { id: other, value }));
    }

    fn remove(&mut self, id: u32) {
        self.plain.remove_one(&id);
        self.shared.remove_one(&id);
    }

    fn rename(&mut self, id: u32, new: u32) {
        _ = (
            self.plain.update_one(&id, |item| item.id = new),
            self.shared.update_one(&id, |item| item.id = new),
        );
    }

    fn raise(&mut self, id: u32) {
        self.shared.move_to(&id, 0);
    }

    fn swap(&mut self) {
        std::mem::swap(&mut self.shared, &mut self.spare);
    }

    fn stash(&mut self) {
        self.spare = self.shared.clone();
    }

    fn rebuild(&mut self) {
        self.plain = self.spare.iter().cloned().collect();
    }

    fn refuse(&mut self, item: Item) -> Result<(), String> {
        self.set(item);
        Err("no".into())
    }

    fn crash(&mut self, item: Item) {
        self.set(item);
        resume_unwind(Box::new(()));
    }

    #[on(CounterAction::Add { amount })]
    fn follow(&mut self, amount: &i64) {
        self.set(Item { id: *amount as u32 % IDS, value: *amount as u32 });
        if *amount == 29 {
            resume_unwind(Box::new(()));
        }
    }

    fn plain(&self) -> &Entities<Item, ByTens> {
        &self.plain
    }

    fn shared(&self) -> &CowEntities<Item> {
        &self.shared
    }

    fn spare(&self) -> &CowEntities<Item> {
        &self.spare
    }
}

type Boards = Keyed<u32, Lists>;

#[combine]
#[derive(Clone, Default)]
pub struct World {
    counter: Counter,
    first: Lists,
    second: Undoable<Lists, Replay>,
    lazy: Lazy<Lists>,
    boards: Undoable<Boards>,
}

fn action(rng: &mut Rng) -> WorldAction {
    let (id, other) = (rng.u32(..IDS), rng.u32(..IDS));
    let item = Item { id, value: rng.u32(..30) };
    let inner = match rng.u8(..16) {
        0 => ListsAction::flood(item, other),
        1 | 2 => ListsAction::remove(id),
        3 => ListsAction::rename(id, other),
        4 => ListsAction::raise(id),
        5 => ListsAction::swap(),
        6 => ListsAction::stash(),
        7 => ListsAction::rebuild(),
        8 => ListsAction::refuse(item),
        9 => ListsAction::crash(item),
        _ => ListsAction::set(item),
    };
    let boards = |action| WorldAction::Boards(UndoAction::Inner(action));
    match rng.u8(..24) {
        0 => WorldAction::Counter(CounterAction::add(rng.i64(20..30))),
        1 => WorldAction::Second(UndoAction::Jump(rng.isize(-2..3))),
        2 => WorldAction::Boards(UndoAction::Jump(rng.isize(-2..3))),
        3 => {
            WorldAction::Lazy(if rng.u8(..3) == 0 { LazyAction::Eject } else { LazyAction::Inject })
        }
        4 => boards(KeyedAction::Remove(other % 3)),
        5 | 6 => boards(KeyedAction::Insert(other % 3)),
        7..11 => boards(KeyedAction::To(other % 3, inner)),
        11..14 => WorldAction::Lazy(LazyAction::Inner(inner)),
        14..18 => WorldAction::Second(UndoAction::Inner(inner)),
        _ => WorldAction::First(inner),
    }
}

/// Hides that a selector reads one row.
fn naive<S: Slice, F: Selector<S, Kind>, Kind>(selector: F) -> Naive<F> {
    Naive(selector)
}

struct Naive<F>(F);

impl<S: Slice, F: Selector<S, Kind>, Kind> Selector<S, Naive<Kind>> for Naive<F> {
    type Output = F::Output;
    type Value = F::Value;

    fn inputs(&self) -> slice_runtime::selector::Inputs {
        slice_runtime::selector::Inputs::all::<S>()
    }

    fn select(&self, view: slice_runtime::selector::View<'_, S>) -> F::Output {
        self.0.select(view)
    }
}

on_both_stores! {
    fn step(store: &Store<World>, rng: &mut Rng, earlier: &mut World, depth: u8) {
        let several = |rng: &mut Rng, earlier: &mut World| (0..rng.u8(..5)).for_each(|_| step(store, rng, earlier, depth + 1));
        match rng.u8(..30) {
            0 => *earlier = store.snapshot(),
            1 => *earlier = store.replace(earlier.clone()),
            2 if depth == 0 => store.time_travel(earlier.clone()),
            3 if depth == 0 => store.preview(earlier.clone()),
            4 | 5 if depth < 2 => store.batch(|| several(rng, earlier)),
            6..9 if depth < 2 => _ = store.transaction(|tx| -> Result<(), Rejection> {
                several(rng, earlier);
                if rng.bool() { Ok(()) } else { Err(tx.abort("no")) }
            }),
            _ => _ = catch_unwind(AssertUnwindSafe(|| store.try_dispatch(action(rng)))),
        }
    }

    #[test]
    fn a_row_watcher_hears_exactly_what_a_plain_one_does() {
        let mut calls = 0;
        for seed in 0..40 {
            let (rng, store, mut earlier) = (&mut Rng::with_seed(seed), Store::new(World::default()), World::default());
            let (heard, mut watches) = ([Log::default(), Log::default()], Vec::new());
            for number in 0..250 {
                let sink = |side: usize| with!([heard] move |value: &dyn std::fmt::Debug| heard[side].push((number, format!("{value:?}"))));
                macro_rules! pair {
                    ($selector:expr) => {{
                        let (row, plain) = (sink(0), sink(1));
                        [store.watch($selector, move |value| row(value)), store.watch(naive::<World, _, _>($selector), move |value| plain(value))]
                    }};
                }
                let (id, key) = (rng.u32(..IDS), rng.u32(..3));
                let board = || Boards::at(key);
                watches.push(match rng.u8(..10) {
                    0 => pair!(WorldFields::first().select(by_id(Lists::plain, id))),
                    1 => pair!(WorldFields::first().select(by_id(Lists::shared, id))),
                    2 => pair!(WorldFields::first().select(by_id(Lists::spare, id))),
                    3 => pair!(WorldFields::first().select(ids(Lists::shared))),
                    4 => pair!(WorldFields::second().select(by_id(Lists::shared, id))),
                    5 => pair!(WorldFields::second().select(ids(Lists::plain))),
                    6 => pair!(Lazy::<Lists>::select(by_id(Lists::shared, id))),
                    7 => pair!(board().select(by_id(Lists::plain, id))),
                    kind => {
                        let scope = if kind == 8 { store.scope_at(board()) } else { store.scope_at(Lazy::<Lists>::place()) };
                        let (row, plain, last) = (sink(0), sink(1), Mutex::new(scope.try_select(by_id(Lists::shared, id))));
                        let twin = scope.clone();
                        [
                            scope.watch(by_id(Lists::shared, id), move |value| row(value)),
                            store.subscribe(move |_| {
                                if let Some(value) = twin.try_select(by_id(Lists::shared, id))
                                    && last.lock().unwrap().replace(value.clone()).as_ref() != Some(&value)
                                {
                                    plain(&value);
                                }
                            }),
                        ]
                    }
                });
                if rng.u8(..3) == 0 {
                    drop(watches.swap_remove(rng.usize(..watches.len())));
                }
                step(&store, rng, &mut earlier, 0);
                let [rows, plain] = heard.each_ref().map(Log::take);
                calls += rows.len();
                assert_eq!(rows, plain, "seed {seed}, step {number}");
            }
        }
        assert!(calls > 10_000, "{calls}");
    }

    #[test]
    fn a_pulled_value_is_current_until_it_is_woken() {
        type Pulled = (Box<dyn Fn() -> Option<String>>, Option<String>, Log<&'static str>, Box<dyn std::any::Any>);

        fn pull(store: &Store<World>, rng: &mut Rng) -> Pulled {
            let (id, key, root) = (rng.u32(..IDS), rng.u32(..3), store.scope::<World, _>());
            macro_rules! pull {
                ($scope:expr, $selector:expr) => {{
                    let (scope, heard) = ($scope, Log::default());
                    let current = with!([scope] move || scope.try_select($selector).map(|value| format!("{value:?}")));
                    let (expire, wake) = (with!([heard] move || heard.push("expire")), with!([heard] move || heard.push("wake")));
                    let (value, watch) = scope.pull(&$selector, |_| current(), expire, wake);
                    (Box::new(current), value.flatten(), heard, Box::new(watch))
                }};
            }
            match rng.u8(..7) {
                0 => pull!(root, WorldFields::first().select(by_id(Lists::plain, id))),
                1 => pull!(root, WorldFields::first().select(ids(Lists::shared))),
                2 => pull!(root, WorldFields::second().select(by_id(Lists::shared, id))),
                3 => pull!(root, Lazy::<Lists>::select(by_id(Lists::shared, id))),
                4 => pull!(root, Boards::at(key).select(by_id(Lists::plain, id))),
                5 => pull!(store.scope_at(Boards::at(key)), by_id(Lists::shared, id)),
                _ => pull!(store.scope_at(Lazy::<Lists>::place()), by_id(Lists::shared, id)),
            }
        }

        let mut slept = 0;
        for seed in 0..40 {
            let (rng, store, mut earlier) = (&mut Rng::with_seed(seed), Store::new(World::default()), World::default());
            let mut pulled = Vec::new();
            for number in 0..200 {
                pulled.push(pull(&store, rng));
                let is_kept = rng.bool();
                let mut around = |rng: &mut Rng| {
                    step(&store, rng, &mut earlier, 1);
                    pulled.push(pull(&store, rng));
                    step(&store, rng, &mut earlier, 1);
                };
                match rng.u8(..3) {
                    0 => around(rng),
                    1 => store.batch(|| around(rng)),
                    _ => _ = store.transaction(|tx| {
                        around(rng);
                        if is_kept { Ok(()) } else { Err(tx.abort("no")) }
                    }),
                }
                pulled.retain(|(current, value, heard, _)| {
                    let heard = heard.take();
                    assert!(heard.chunks(2).all(|pair| pair == ["expire", "wake"]));
                    assert!(!heard.is_empty() || current().is_none() || current() == *value, "seed {seed}, step {number}");
                    heard.is_empty()
                });
                slept += pulled.len();
            }
        }
        assert!(slept > 10_000, "{slept}");
    }

    #[test]
    fn a_large_collection_remembers_a_large_change() {
        let (store, compared) = (Store::new(Lists::default()), Log::default());
        store.dispatch_all((0..1000).map(|id| ListsAction::set(Item { id, value: 0 })));
        for id in 0..1000 {
            store.watch_by(by_id(Lists::shared, id), with!([compared] move |a, b| (compared.push(id), a == b).1), |_| {}).detach();
        }
        for (step, checked) in [(10, 100), (2, 1000)] {
            store.dispatch_all((0..1000).step_by(step).map(|id| ListsAction::set(Item { id, value: 1 })));
            assert_eq!(compared.take().len(), checked);
        }
    }

    #[test]
    fn a_change_runs_the_selectors_of_its_own_row_alone() {
        type Counters = Keyed<u32, Counter>;
        let (store, ran) = (Store::new(Counters::from_iter((0..100).map(|key| (key, Counter::default())))), Log::default());
        for key in 0..100 {
            let selector = with!([ran] move |counter: &Counter| (ran.push(key), counter.value));
            store.watch(Counters::at(key).select(selector.clone()), |_| {}).detach();
            store.scope_at(Counters::at(key)).watch(selector, |_| {}).detach();
        }
        store.dispatch(Counters::at(0).action(CounterAction::increment()));
        ran.take();
        _ = store.transaction(|tx| tx.dispatch(Counters::at(7).action(CounterAction::take(5))));
        store.dispatch(Counters::at(7).action(CounterAction::increment()));
        assert_eq!(ran.take(), [7, 7]);

        let (store, compared) = (Store::new(Lists::default()), Log::default());
        store.dispatch_all((0..100).map(|id| ListsAction::set(Item { id, value: 0 })));
        for id in 0..100 {
            store.watch_by(by_id(Lists::shared, id), with!([compared] move |a, b| (compared.push(id), a == b).1), |_| {}).detach();
        }
        store.watch_by(ids(Lists::shared), with!([compared] move |a, b| (compared.push(u32::MAX), a == b).1), |_| {}).detach();
        store.dispatch(ListsAction::set(Item { id: 0, value: 1 }));
        compared.take();
        assert!(store.try_dispatch(ListsAction::refuse(Item { id: 3, value: 1 })).is_err());
        store.dispatch(ListsAction::set(Item { id: 7, value: 1 }));
        assert_eq!(compared.take(), [7]);
    }
}

#[test]
fn under_several_threads_each_row_watcher_ends_on_the_last_value() {
    let store = slice_runtime::Store::new(World::default());
    let selector = |id| WorldFields::first().select(by_id(Lists::shared, id));
    let watch = |seed| {
        let (rng, mut watched) = (&mut Rng::with_seed(seed), Vec::new());
        for _ in 0..20 {
            let (id, last) = (rng.u32(..IDS), Arc::new(Mutex::new(None)));
            let (first, watch) = store.select_and_watch(
                selector(id),
                with!([last] move |item: &Option<Item>| *last.lock().unwrap() = Some(item.clone())),
            );
            watched.push((id, first, last, watch));
            (0..50).for_each(|_| {
                _ = catch_unwind(AssertUnwindSafe(|| store.try_dispatch(action(rng))))
            });
        }
        watched
    };
    let watched = std::thread::scope(|scope| {
        [0, 1, 2, 3]
            .map(|seed| scope.spawn(move || watch(seed)))
            .map(|thread| thread.join().unwrap())
    });
    for (id, first, last, _watch) in watched.into_iter().flatten() {
        assert_eq!(last.lock().unwrap().take().unwrap_or(first), store.select(selector(id)));
    }
}
