//! A row's selector indexes its item, which is removed at an awkward moment.

mod timers;

use any_spawner::Executor;
use reactive_graph::effect::{Effect, ImmediateEffect};
use reactive_graph::{owner::Owner, traits::*, wrappers::read::Signal};
use slice_leptos::{provide_store, use_store};
use slice_runtime::{Store, entities::ids};
use slice_tests_ui_state::oneshot;
use std::sync::{Barrier, Mutex};
use std::{cell::RefCell, rc::Rc, thread};
use timers::*;

fn mount(
    store: &Store<Timers>,
    route: fn(Signal<u32>) -> Signal<u32>,
    on_draw: impl Fn(u32, u32) + Clone + 'static,
) -> (Owner, Screen) {
    _ = Executor::init_futures_executor();
    let page = mount_list(store, route, on_draw);
    Executor::poll_local();
    page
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

/// Changes every row, and then has a worker remove one. The page is drawn before the store announces
/// the removal, and again afterwards. With `is_first`, the worker has dispatched nothing before.
fn remove_slowly(store: &Store<Timers>, id: u32, is_first: bool) {
    if is_first {
        set_all(store, 1);
    }
    let gate = Barrier::new(2);
    thread::scope(|threads| {
        threads.spawn(|| {
            if !is_first {
                set_all(store, 1);
            }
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
    for route in ROUTES {
        for (removed, is_first) in (0..ROWS).flat_map(|id| [(id, false), (id, true)]) {
            let store = store();
            let (_owner, screen) = mount(&store, route, |_, _| {});
            remove_slowly(&store, removed, is_first);
            assert_shows_all_but(&screen, removed, 1);
        }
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
        remove_slowly(&store, 1, false);
    });
    assert_eq!(*shown.borrow(), ROWS - 1);
}
