//! The bindings on Leptos's reactive graph. `tests/browser` has them in a real page.

use any_spawner::Executor;
use reactive_graph::effect::{Effect, ImmediateEffect};
use reactive_graph::{owner::Owner, signal::RwSignal, traits::*};
use slice_leptos::{provide_store, use_scope, use_store};
use slice_runtime::effects::Status;
use slice_runtime::entities::{by_id, ids};
use slice_runtime::{Store, memo::Memo};
use slice_tests_ui_state::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex};

fn mount(store: &Store<World>) -> Owner {
    _ = Executor::init_futures_executor();
    let owner = Owner::new();
    owner.with(|| provide_store(store.clone()));
    owner
}

fn show<V: std::fmt::Display>(name: impl Into<String>, value: impl Fn() -> V + 'static) {
    let name = name.into();
    Effect::new(move || _ = render(&name, value()));
}

/// What has rendered once all effects have run.
fn settled() -> Vec<String> {
    Executor::poll_local();
    rendered().into_iter().map(|(name, value)| format!("{name}={value}")).collect()
}

/// Keeps a component per key, as `<For>` does.
fn for_each(keys: impl Fn() -> Vec<u32> + 'static, component: fn(u32)) {
    let (parent, mut children) = (Owner::current().unwrap(), BTreeMap::new());
    Effect::new(move || {
        let keys = keys();
        children.retain(|key, _| keys.contains(key));
        for key in keys {
            children.entry(key).or_insert_with(|| {
                let child = parent.child();
                child.with(|| component(key));
                child
            });
        }
    });
}

fn page() {
    let store = use_store::<World>();
    let (value, double) = (store.select(Counter::value), store.select(Memo::new(Counter::double)));
    show("counter", move || format!("{}/{}", value.get(), double.get()));
    let (rows, tabs) = (store.select(ids(Rows::list)), store.select(World::tab_keys));
    for_each(
        move || rows.get(),
        |id| {
            let store = use_store::<World>();
            let row = store.select(by_id(Rows::list, id));
            let indexed = store.select(move |rows: &Rows| rows.value_of(id));
            show(format!("row{id}"), move || row.get().unwrap().value);
            show(format!("indexed{id}"), move || indexed.get());
        },
    );
    for_each(
        move || tabs.get(),
        |key| {
            let value = use_scope(use_store::<World>().scope_at(Tabs::at(key))).select(Tab::value);
            show(format!("tab{key}"), move || value.get());
        },
    );
}

#[test]
fn each_step_renders_exactly_the_components_that_changed() {
    for seed in 0..30 {
        let (store, rng, mut earlier) =
            (Store::default(), &mut Rng::with_seed(seed), World::default());
        let (owner, mut before) = (mount(&store), Vec::new());
        owner.with(page);
        for number in 0..200 {
            Executor::poll_local();
            let after = store.read(World::shown);
            assert_eq!(rendered(), changed(&before, &after), "seed {seed}, step {number}");
            before = after;
            (0..rng.u8(1..3)).for_each(|_| step(&store, rng, &mut earlier));
        }
        owner.cleanup();
    }
}

#[test]
fn a_selector_runs_again_when_its_signal_changes() {
    let store = Store::default();
    store.dispatch_all([RowsAction::set(1, 10), RowsAction::set(2, 20)]);
    mount(&store).with(|| {
        let (handle, id) = (use_store::<World>(), RwSignal::new(1));
        let inside = handle.select(move |rows: &Rows| rows.value_of(id.get()));
        let outside = handle.select_with(move || by_id(Rows::list, id.get()));
        show("both", move || inside.get() + outside.get().unwrap().value);
        assert_eq!(settled(), ["both=20"]);
        id.set(2);
        assert_eq!(settled(), ["both=40"]);
        handle.dispatch(RowsAction::set(1, 11));
        assert_eq!(settled(), [""; 0]);
        handle.dispatch(RowsAction::set(2, 21));
        assert_eq!(settled(), ["both=42"]);
    });
}

#[test]
fn a_change_to_one_row_pulls_no_other() {
    let (store, pulls) = (Store::default(), Arc::new(AtomicUsize::new(0)));
    store.dispatch_all((0..100).map(|id| RowsAction::set(id, 0)));
    mount(&store).with(|| {
        for id in 0..100 {
            let pulls = pulls.clone();
            let row = use_store::<World>().select_with(move || {
                pulls.fetch_add(1, SeqCst);
                by_id(Rows::list, id)
            });
            show("row", move || row.get().unwrap().value);
        }
        settled();
        for value in 1..4 {
            store.dispatch(RowsAction::set(7, value));
            assert_eq!(settled(), [format!("row={value}")]);
        }
    });
    assert_eq!(pulls.load(SeqCst), 103);
}

#[test]
fn an_immediate_effect_sees_no_half_of_an_action() {
    let (store, seen) = (Store::default(), Arc::new(Mutex::new(Vec::new())));
    mount(&store).with(|| {
        let (handle, seen) = (use_store::<World>(), seen.clone());
        let (value, double) = (handle.select(Counter::value), handle.select(Counter::double));
        let _effect = ImmediateEffect::new(move || {
            let pair = (value.get(), double.get());
            seen.lock().unwrap().push(pair);
        });
        handle.dispatch(CounterAction::add(1));
    });
    let seen = seen.lock().unwrap();
    assert!(seen.iter().all(|(value, double)| value * 2 == *double), "{seen:?}");
    assert_eq!(seen.last(), Some(&(1, 2)));
}

#[test]
fn no_dispatch_from_another_thread_is_lost() {
    let (store, turn) = (Store::<World>::default(), Barrier::new(2));
    let mut stale = 0;
    std::thread::scope(|threads| {
        threads.spawn(|| {
            for _ in 0..3000 {
                turn.wait();
                (0..3).for_each(|_| store.dispatch(CounterAction::add(1)));
                turn.wait();
            }
        });
        for round in 1..=3000 {
            mount(&store).with(|| {
                turn.wait();
                let value = use_store::<World>().select(Counter::value);
                show("value", move || value.get());
                (0..3).for_each(|_| Executor::poll_local());
                turn.wait();
                stale += usize::from(!settled().contains(&format!("value={}", round * 3)));
            });
        }
    });
    assert_eq!(stale, 0);
}

#[test]
fn the_caller_chooses_whether_a_run_outlives_its_component() {
    for (is_scoped, end) in [(false, Status::Ready("tea".into())), (true, Status::Idle)] {
        let (store, (reply, receiver)) = (Store::default(), oneshot::channel());
        let root = mount(&store);
        root.child().with(|| {
            let (handle, thunk) = (use_store::<World>(), CounterAction::fetch(receiver));
            if is_scoped {
                handle.spawn_scoped(thunk)
            } else {
                handle.spawn(thunk)
            };
            assert_eq!(handle.read(|world| world.counter.reply.clone()), Status::Loading);
        });
        _ = reply.send("tea".into());
        Executor::poll_local();
        assert_eq!(store.snapshot().counter.reply, end);
    }
}

#[test]
fn each_server_request_has_a_store_that_lives_only_for_that_request() {
    std::thread::scope(|threads| {
        for request in 0..8 {
            threads.spawn(move || {
                let store = Store::<World>::default();
                let (weak, owner) = (store.downgrade(), mount(&store));
                drop(store);
                owner.with(|| {
                    use_store::<World>().dispatch(CounterAction::add(request));
                    page();
                });
                assert_eq!(settled(), [format!("counter={request}/{}", request * 2)]);
                owner.cleanup();
                Executor::poll_local();
                assert!(weak.upgrade().is_none());
            });
        }
    });
}

#[test]
#[should_panic = "there is no store of `slice_tests_ui_state::Counter` here; call `provide_store`"]
fn a_hook_without_a_store_panics_with_the_missing_type() {
    mount(&Store::default()).with(use_store::<Counter>);
}

#[test]
fn the_query_hooks_follow_their_arguments_for_as_long_as_they_are_mounted() {
    use slice_leptos::query::{provide_client, use_mutation, use_query};
    use slice_tests_ui_state::shop::*;

    let ((client, simulation), owner) = (open(), mount(&Store::default()));
    let shown = Arc::new(Mutex::new(String::new()));
    owner.with(|| {
        provide_client(client.clone());
        let (item, label_of) = (RwSignal::new(None), shown.clone());
        let price = use_query(move || item.get().map(ShopQuery::price));
        let reprice =
            use_mutation(move |price| ShopMutation::reprice(item.get_untracked().unwrap(), price));
        Effect::new(move || *label_of.lock().unwrap() = label(price.state(), reprice.state()));
        for (scene, expected) in STORY {
            match scene {
                Scene::Show(next) => item.set(next),
                Scene::Reprice(price) => reprice.run(price),
                Scene::Refetch => price.refetch(),
                Scene::Wait => wait(&simulation),
            }
            Executor::poll_local();
            assert_eq!(*shown.lock().unwrap(), expected);
        }
    });
    owner.cleanup();
    Executor::poll_local();
    assert!(is_released(&client, &simulation));
}
