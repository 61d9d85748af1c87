//! A row's selector indexes its item, which is removed at an awkward moment.

use any_spawner::Executor;
use reactive_graph::computed::Memo;
use reactive_graph::effect::{Effect, ImmediateEffect};
use reactive_graph::graph::untrack;
use reactive_graph::{owner::Owner, traits::*, wrappers::read::Signal};
use slice_leptos::{provide_store, use_store};
use slice_runtime::entities::{Entities, Entity, ids};
use slice_runtime::{Store, slice};
use slice_tests_ui_state::oneshot;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Barrier, Mutex};
use std::thread;

#[derive(Clone, PartialEq)]
struct Timer {
    id: u32,
    ticks: u32,
}

impl Entity for Timer {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

#[derive(Default)]
struct Timers {
    list: Entities<Timer>,
}

#[slice]
impl Timers {
    fn set(&mut self, id: u32, ticks: u32) {
        self.list.set_one(Timer { id, ticks });
    }

    fn remove(&mut self, id: u32) {
        self.list.remove_one(&id);
    }

    fn list(&self) -> &Entities<Timer> {
        &self.list
    }
}

impl Timers {
    fn ticks(&self, id: u32) -> u32 {
        self.list.get(&id).expect("the selector of a removed row has run").ticks
    }
}

const ROWS: u32 = 3;

fn store() -> Store<Timers> {
    let store = Store::<Timers>::default();
    set_all(&store, 0);
    store
}

fn set_all(store: &Store<Timers>, ticks: u32) {
    (0..ROWS).for_each(|id| store.dispatch(TimersAction::set(id, ticks)));
}

/// The ticks that each mounted row shows, by its id.
type Screen = Rc<RefCell<BTreeMap<u32, u32>>>;

/// Mounts a list. A row reads its ticks through `route`, and then calls `on_draw` with its id.
fn mount(
    store: &Store<Timers>,
    route: fn(Signal<u32>) -> Signal<u32>,
    on_draw: impl Fn(u32, u32) + Clone + 'static,
) -> (Owner, Screen) {
    _ = Executor::init_futures_executor();
    let (root, screen) = (Owner::new(), Screen::default());
    let (parent, shown, mut rows) = (root.downgrade(), screen.clone(), BTreeMap::new());
    let own = screen.clone();
    let row = move |id| {
        let ticks = route(use_store::<Timers>().select(move |timers: &Timers| timers.ticks(id)));
        let (screen, on_draw) = (own.clone(), on_draw.clone());
        Effect::new(move || {
            screen.borrow_mut().insert(id, ticks.get());
            on_draw(id, ticks.get());
        });
    };
    root.with(|| {
        let ids = provide_store(store.clone()).select(ids(Timers::list));
        Effect::new(move || {
            let ids = ids.get();
            rows.retain(|id, _| ids.contains(id));
            shown.borrow_mut().retain(|id, _| ids.contains(id));
            for id in ids {
                rows.entry(id).or_insert_with(|| {
                    let owner = parent.upgrade().unwrap().child();
                    owner.with(|| untrack(|| row(id)));
                    owner
                });
            }
        });
    });
    Executor::poll_local();
    (root, screen)
}

const ROUTES: [fn(Signal<u32>) -> Signal<u32>; 2] =
    [|ticks| ticks, |ticks| Memo::new(move |_| ticks.get()).into()];

#[track_caller]
fn assert_shows_all_but(screen: &Screen, removed: u32, ticks: u32) {
    let rest = (0..ROWS).filter(|&id| id != removed).map(|id| (id, ticks));
    assert_eq!(*screen.borrow(), BTreeMap::from_iter(rest));
}

#[test]
fn a_rows_effect_may_remove_any_row() {
    for route in ROUTES {
        for (remover, removed) in (0..ROWS * ROWS).map(|pair| (pair / ROWS, pair % ROWS)) {
            let store = store();
            let own = store.clone();
            let (_owner, screen) = mount(&store, route, move |id, ticks| {
                if (id, ticks) == (remover, 1) {
                    own.dispatch(TimersAction::remove(removed));
                }
            });
            set_all(&store, 1);
            Executor::poll_local();
            assert_shows_all_but(&screen, removed, 1);
        }
    }
}

#[test]
fn a_task_may_remove_a_row_that_is_about_to_be_drawn() {
    for removed in 0..ROWS {
        let store = store();
        let ((owner, screen), own) = (mount(&store, ROUTES[0], |_, _| {}), store.clone());
        let (wake, woken) = oneshot::channel();
        Executor::spawn_local(async move {
            woken.await.unwrap();
            own.dispatch(TimersAction::remove(removed));
        });
        // The list's level is woken before its rows, so the task is queued just ahead of them.
        let _effect = owner.with(|| {
            let ticks = use_store::<Timers>().select(|it: &Timers| it.list.get(&0).cloned());
            let wake = Mutex::new(Some(wake));
            ImmediateEffect::new(move || {
                if ticks.get().is_some_and(|timer| timer.ticks == 1) {
                    wake.lock().unwrap().take().map(|wake| wake.send(()));
                }
            })
        });
        Executor::poll_local();
        store.batch(|| set_all(&store, 1));
        Executor::poll_local();
        assert_shows_all_but(&screen, removed, 1);
    }
}

/// Has a worker change every row and then remove one. The page is drawn before the store announces
/// the removal, and again afterwards.
fn remove_slowly(store: &Store<Timers>, id: u32) {
    let gate = Barrier::new(2);
    thread::scope(|threads| {
        threads.spawn(|| {
            set_all(store, 1);
            store.batch(|| {
                store.dispatch(TimersAction::remove(id));
                _ = (gate.wait(), gate.wait());
            });
        });
        gate.wait();
        let outcome = std::panic::catch_unwind(Executor::poll_local);
        gate.wait();
        assert!(outcome.is_ok());
    });
    Executor::poll_local();
}

#[test]
fn a_row_waits_for_a_list_of_ids_that_has_not_heard_of_a_removal_yet() {
    for (route, removed) in
        ROUTES.into_iter().flat_map(|route| (0..ROWS).map(move |id| (route, id)))
    {
        let store = store();
        let (_owner, screen) = mount(&store, route, |_, _| {});
        remove_slowly(&store, removed);
        assert_shows_all_but(&screen, removed, 1);
    }
}

#[test]
fn a_row_does_not_wait_for_ever_after_more_changes_than_its_collection_logs() {
    let store = store();
    let (_owner, screen) = mount(&store, ROUTES[0], |_, _| {});
    thread::scope(|threads| {
        _ = threads.spawn(|| (0..=100).for_each(|ticks| set_all(&store, ticks)))
    });
    Executor::poll_local();
    assert_shows_all_but(&screen, ROWS, 100);
}

#[test]
fn a_selector_reads_another_signal_as_of_the_state_that_it_is_given() {
    let (store, shown) = (store(), Rc::new(RefCell::new(0)));
    _ = Executor::init_futures_executor();
    Owner::new().with(|| {
        let (handle, label) = (provide_store(store.clone()), shown.clone());
        let ids = handle.select(ids(Timers::list));
        let total = handle.select(move |timers: &Timers| {
            ids.get().iter().map(|&id| timers.ticks(id)).sum::<u32>()
        });
        Effect::new(move || *label.borrow_mut() = total.get());
        Executor::poll_local();
        remove_slowly(&store, 1);
    });
    assert_eq!(*shown.borrow(), ROWS - 1);
}
