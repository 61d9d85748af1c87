//! Generated trees of components on Leptos's reactive graph, under seeded edits.

use any_spawner::Executor;
use reactive_graph::computed::Memo;
use reactive_graph::effect::{Effect, ImmediateEffect};
use reactive_graph::graph::untrack;
use reactive_graph::owner::{Owner, StoredValue, expect_context, provide_context};
use reactive_graph::wrappers::read::Signal;
use reactive_graph::{signal::ArcTrigger, signal::RwSignal, traits::*};
use slice_leptos::query::{provide_client, use_query_with};
use slice_leptos::{provide_store, use_store};
use slice_tests_ui_state::Rng;
use slice_tests_ui_state::tree::*;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex};

/// What each node shows, which stands for the DOM.
#[derive(Default)]
struct Screen {
    labels: RefCell<BTreeMap<u32, String>>,
    lists: RefCell<BTreeMap<u32, Vec<u32>>>,
    /// Has a node's label drawn again, as a signal of its own would.
    nudges: RefCell<BTreeMap<u32, ArcTrigger>>,
    /// How often an effect saw its own value and its parent's copy of that disagree.
    halves: Cell<usize>,
}

impl Screen {
    fn text(&self, id: u32) -> String {
        let children = self.lists.borrow()[&id].clone();
        self.labels.borrow()[&id].clone()
            + &String::from_iter(children.iter().map(|&id| self.text(id)))
    }
}

type FirstChild = Signal<(Option<u32>, Option<u32>)>;

fn node(id: u32, screen: Rc<Screen>, in_parent: Option<FirstChild>) {
    let (store, trial) = (use_store::<Forest>(), expect_context::<Trial>());
    // Nothing can save a node that another thread removes before it has been drawn once.
    let is_drawn = StoredValue::new(false);
    let counted =
        move |tree: &Tree| if is_drawn.get_value() { tree.clone() } else { tree.excused() };

    trial.interrupt();
    let value = store.select(move |tree: &Tree| counted(tree).value(id));
    let children = store.select(move |tree: &Tree| counted(tree).children(id));
    let first = store.select(move |tree: &Tree| {
        let first = children.get().first().copied();
        (first, counted(tree).first_value(first))
    });
    use_query_with(move || NotesQuery::note(id), polled);

    let (nudge, own) = (ArcTrigger::new(), screen.clone());
    screen.nudges.borrow_mut().insert(id, nudge.clone());
    let in_label = trial.clone();
    Effect::new(move || {
        nudge.track();
        in_label.interrupt();
        let value = value.get();
        in_label.interrupt();
        own.labels.borrow_mut().insert(id, label(id, value, first.get().1));
        is_drawn.update_value(|is_drawn| *is_drawn |= in_label.ids().contains(&id));
    });
    if let Some(in_parent) = in_parent {
        let screen = screen.clone();
        Effect::new(move || {
            let (first, its_value) = in_parent.get();
            if first == Some(id) && its_value != Some(value.get()) {
                screen.halves.update(|halves| halves + 1);
            }
        });
    }

    let copied = |ids: Signal<Vec<u32>>| {
        let copy = RwSignal::new(ids.get_untracked());
        Effect::new(move || copy.set(ids.get()));
        Signal::from(copy)
    };
    let ids = match Route::of(id, trial.seed) {
        Route::Direct => children,
        Route::ThroughMemo => Memo::new(move |_| children.get()).into(),
        Route::ThroughComponents => Signal::derive(move || children.get()),
        Route::ThroughEffect => copied(children),
        Route::Suspending => copied(copied(copied(children))),
    };
    // It keeps a component for each id, as `<For>` does.
    let (parent, mut rows) = (Owner::current().unwrap().downgrade(), BTreeMap::<u32, Owner>::new());
    Effect::new(move || {
        let ids = ids.get();
        trial.interrupt();
        rows.retain(|id, _| ids.contains(id));
        for &child in &ids {
            rows.entry(child).or_insert_with(|| {
                let row = parent.upgrade().unwrap().child();
                row.with(|| untrack(|| node(child, screen.clone(), Some(first))));
                row
            });
        }
        screen.lists.borrow_mut().insert(id, ids);
    });
}

fn mount(trial: &Trial) -> (Owner, Rc<Screen>) {
    mount_after(trial, || {})
}

/// `first` runs in the root component, before its own selectors are made.
fn mount_after(trial: &Trial, first: impl FnOnce()) -> (Owner, Rc<Screen>) {
    _ = Executor::init_futures_executor();
    let (owner, screen) = (Owner::new(), Rc::<Screen>::default());
    owner.with(|| {
        provide_store(trial.store.clone());
        provide_client(trial.client.clone());
        provide_context(trial.clone());
        first();
        node(ROOT, screen.clone(), None);
    });
    Executor::poll_local();
    (owner, screen)
}

/// The screen shows the trial's state, and no selector has run for a node that is gone.
#[track_caller]
fn assert_current(screen: &Screen, trial: &Trial, seed: u64, step: usize) {
    assert_eq!((screen.text(ROOT), trial.faults()), (trial.text(), 0), "seed {seed}, step {step}");
}

#[test]
fn no_selector_runs_for_a_node_that_is_gone() {
    for seed in 0..60 {
        let (trial, rng) = (Trial::new(seed, 12), &mut Rng::with_seed(seed));
        let (_owner, screen) = mount(&trial);
        for step in 0..60 {
            if rng.bool() {
                screen.nudges.borrow()[&trial.any_node(rng)].notify();
            }
            (0..rng.u8(1..4)).for_each(|_| trial.edit(rng));
            Executor::poll_local();
            assert_current(&screen, &trial, seed, step);
        }
    }
}

#[test]
fn an_effect_sees_all_of_one_action_across_levels() {
    for seed in 0..60 {
        let (trial, rng) = (Trial::new(seed, 12), &mut Rng::with_seed(seed));
        let (_owner, screen) = mount(&trial);
        for step in 0..40 {
            trial.store.dispatch(TreeAction::set(trial.any_node(rng), rng.u32(..100)));
            Executor::poll_local();
            assert_eq!(
                (screen.text(ROOT), screen.halves.get()),
                (trial.text(), 0),
                "seed {seed}, step {step}"
            );
        }
    }
}

#[test]
fn no_selector_runs_for_a_node_that_another_thread_removes() {
    for seed in 0..40 {
        let trial = Trial::new(seed, 25);
        let (_owner, screen) = mount(&trial);
        std::thread::scope(|threads| {
            let worker = threads.spawn(|| {
                let rng = &mut Rng::with_seed(seed);
                for _ in 0..15 {
                    trial.edit_without_growing(rng);
                    (0..rng.u8(..40)).for_each(|_| std::thread::yield_now());
                }
            });
            while !worker.is_finished() {
                Executor::poll_local();
            }
        });
        Executor::poll_local();
        assert_eq!((screen.text(ROOT), trial.faults()), (trial.text(), 0), "seed {seed}");
    }
}

#[test]
fn no_selector_runs_for_a_node_that_is_removed_in_the_middle_of_an_effect() {
    for seed in 0..150 {
        let (trial, rng) = (Trial::new(seed, 15), &mut Rng::with_seed(!seed));
        let (_owner, screen) = mount(&trial);
        for step in 0..10 {
            trial.allow_interruptions(3);
            trial.edit(rng);
            Executor::poll_local();
            assert_current(&screen, &trial, seed, step);
        }
    }
}

#[test]
fn a_removed_node_waits_for_a_thread_that_is_held_up_while_it_wakes_the_memos() {
    for seed in 0..10 {
        let (trial, gate) = (Trial::new(seed, 12), Arc::new(Barrier::new(2)));
        let (_owner, screen) = mount_after(&trial, || {
            let (ids, gate) = (use_store::<Forest>().select(Tree::ids), gate.clone());
            let (all, is_held_up) = (ids.get_untracked(), std::sync::Once::new());
            StoredValue::new(ImmediateEffect::new_isomorphic(move || {
                if ids.get() != all {
                    is_held_up.call_once(|| _ = (gate.wait(), gate.wait()));
                }
            }));
        });
        let child = screen.lists.borrow()[&ROOT][0];
        std::thread::scope(|threads| {
            threads.spawn(|| trial.store.dispatch(TreeAction::cut(child)));
            gate.wait();
            Executor::poll_local();
            screen.nudges.borrow()[&child].notify();
            Executor::poll_local();
            gate.wait();
        });
        Executor::poll_local();
        assert_eq!((screen.text(ROOT), trial.faults()), (trial.text(), 0), "seed {seed}");
    }
}

#[test]
fn an_immediate_effect_may_read_a_waiting_value_both_directly_and_through_memos() {
    for seed in 0..20 {
        let (trial, rng) = (Trial::new(seed, 5), &mut Rng::with_seed(seed));
        let (owner, _screen) = mount(&trial);
        let (row, seen) = (owner.child(), Arc::new(Mutex::new(BTreeMap::new())));
        row.with(|| {
            let (mut values, seen, runs) = (Vec::new(), seen.clone(), AtomicUsize::new(0));
            for _ in 0..3 {
                let value = use_store::<Forest>().select(|tree: &Tree| tree.value(ROOT));
                values.extend([value, Memo::new(move |_| value.get()).into()]);
            }
            rng.shuffle(&mut values);
            StoredValue::new(ImmediateEffect::new_isomorphic(move || {
                // Leptos may start a run inside another. The one that started last counts.
                let run = runs.fetch_add(1, SeqCst);
                let values = Vec::from_iter(values.iter().map(Signal::get));
                seen.lock().unwrap().insert(run, values);
            }));
        });
        for value in 1..10 {
            let set = || trial.store.dispatch(TreeAction::set(ROOT, value));
            if rng.bool() {
                set()
            } else {
                std::thread::scope(|threads| _ = threads.spawn(set))
            }
            Executor::poll_local();
            assert_eq!(seen.lock().unwrap().pop_last().unwrap().1, [value; 6], "seed {seed}");
        }
    }
}

#[test]
fn a_query_is_subscribed_only_while_its_node_is_mounted() {
    for seed in 0..20 {
        let (trial, rng) = (Trial::new(seed, 12), &mut Rng::with_seed(seed));
        let (owner, _screen) = mount(&trial);
        for _ in 0..20 {
            trial.edit(rng);
            Executor::poll_local();
        }
        assert_eq!(trial.subscribed(), trial.ids(), "seed {seed}");
        owner.cleanup();
        assert_eq!(trial.subscribed(), [].into(), "seed {seed}");
    }
}

#[test]
fn a_component_is_mounted_only_while_the_state_is_its_variant() {
    use slice_tests_ui_state::pages::{self, Home, Page, PageFields};

    _ = Executor::init_futures_executor();
    let (owner, store, screen) = (Owner::new(), pages::store(), Rc::<RefCell<String>>::default());
    owner.with(|| {
        provide_store(store.clone());
        let (page, screen) = (use_store::<Page>(), screen.clone());
        let is_home = page.select(Page::is_home);
        Effect::new(move || {
            if !is_home.get() {
                return *screen.borrow_mut() = "away".into();
            }
            let home = slice_leptos::use_scope(page.scope_at(PageFields::home()));
            let (count, screen) = (untrack(|| home.select(Home::count)), screen.clone());
            Effect::new(move || *screen.borrow_mut() = count.get().to_string());
        });
    });
    Executor::poll_local();
    for (actions, shown) in pages::story() {
        actions.into_iter().for_each(|action| store.dispatch(action));
        Executor::poll_local();
        assert_eq!(*screen.borrow(), shown);
    }
}
