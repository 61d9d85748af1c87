//! Generated trees of components, under seeded edits.

use crate::support::{mount, run_until_idle};
use dioxus::prelude::*;
use slice_dioxus::query::{use_client_provider, use_query_with};
use slice_dioxus::{provide_store, use_store};
use slice_tests_ui_state::Rng;
use slice_tests_ui_state::tree::*;
use std::{cell::RefCell, collections::BTreeMap, sync::Arc};

thread_local! {
    /// Has a node render again, as a signal of its own would.
    static NUDGES: RefCell<BTreeMap<u32, Arc<dyn Fn() + Send + Sync>>> = RefCell::default();
}

fn app(trial: Trial) -> Element {
    provide_store(trial.store.clone());
    use_client_provider(|| trial.client.clone());
    use_context_provider(|| trial);
    rsx! { Node { id: ROOT } }
}

#[component]
fn Node(id: u32) -> Element {
    let (store, trial) = (use_store::<Forest>(), use_context::<Trial>());
    // Nothing can save a node that another thread removes before its first render has ended.
    let mut is_drawn = use_hook(|| CopyValue::new(false));
    let counted = move |tree: &Tree| if is_drawn() { tree.clone() } else { tree.excused() };

    trial.interrupt();
    let value = store.select(move |tree: &Tree| counted(tree).value(id));
    trial.interrupt();
    let children = store.select(move |tree: &Tree| counted(tree).children(id));
    trial.interrupt();
    let first = children.read().first().copied();
    trial.interrupt();
    let first = store.select(move |tree: &Tree| counted(tree).first_value(first));
    is_drawn.set(is_drawn() || trial.ids().contains(&id));
    trial.interrupt();
    use_query_with(NotesQuery::note(id), polled());
    use_hook(|| {
        NUDGES.with_borrow_mut(|nudges| nudges.insert(id, dioxus::core::schedule_update()))
    });

    let memo = use_memo(move || children.cloned());
    let mut copy = use_signal(|| children.cloned());
    use_effect(move || copy.set(children()));
    let list = match Route::of(id, trial.seed) {
        Route::Direct => rsx! { for id in children() { Node { key: "{id}", id } } },
        Route::ThroughMemo => rsx! { List { ids: memo } },
        Route::ThroughComponents => rsx! { Card { ids: children() } },
        Route::ThroughEffect => rsx! { List { ids: copy } },
        Route::Suspending => rsx! {
            SuspenseBoundary { fallback: |_| rsx! {}, SlowList { ids: children() } }
        },
    };
    rsx! { {label(id, value(), first())} {list} }
}

#[component]
fn Card(ids: ReadSignal<Vec<u32>>) -> Element {
    use_context::<Trial>().interrupt();
    rsx! { List { ids: ids() } }
}

#[component]
fn List(ids: ReadSignal<Vec<u32>>) -> Element {
    use_context::<Trial>().interrupt();
    rsx! { for id in ids() { Node { key: "{id}", id } } }
}

#[component]
fn SlowList(ids: ReadSignal<Vec<u32>>) -> Element {
    use_context::<Trial>().interrupt();
    use_resource(move || async move { ids() }).suspend()?;
    rsx! { for id in ids() { Node { key: "{id}", id } } }
}

#[test]
fn no_selector_runs_for_a_node_that_is_gone() {
    for seed in 0..40 {
        let (trial, rng) = (Trial::new(seed, 12), &mut Rng::with_seed(seed));
        let mut dom = mount(app, trial.clone());
        run_until_idle(&mut dom);
        for step in 0..50 {
            if rng.bool() {
                NUDGES.with_borrow(|nudges| nudges[&trial.any_node(rng)]());
            }
            (0..rng.u8(1..4)).for_each(|_| trial.edit(rng));
            let shown = run_until_idle(&mut dom);
            assert_eq!((shown, trial.faults()), (trial.text(), 0), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn no_selector_runs_for_a_node_that_another_thread_removes() {
    for seed in 0..20 {
        let trial = Trial::new(seed, 25);
        let mut dom = mount(app, trial.clone());
        run_until_idle(&mut dom);
        std::thread::scope(|threads| {
            let worker = threads.spawn(|| {
                let rng = &mut Rng::with_seed(seed);
                for _ in 0..15 {
                    trial.edit_without_growing(rng);
                    (0..rng.u16(..400)).for_each(|_| std::thread::yield_now());
                }
            });
            while !worker.is_finished() {
                run_until_idle(&mut dom);
            }
        });
        assert_eq!((run_until_idle(&mut dom), trial.faults()), (trial.text(), 0), "seed {seed}");
    }
}

#[test]
fn no_selector_runs_for_a_node_that_is_removed_in_the_middle_of_a_render() {
    for seed in 0..110 {
        let (trial, rng) = (Trial::new(seed, 15), &mut Rng::with_seed(!seed));
        let mut dom = mount(app, trial.clone());
        run_until_idle(&mut dom);
        for step in 0..10 {
            trial.allow_interruptions(3);
            trial.edit(rng);
            let shown = run_until_idle(&mut dom);
            assert_eq!((shown, trial.faults()), (trial.text(), 0), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn a_query_is_subscribed_only_while_its_node_is_mounted() {
    for seed in 0..20 {
        let (trial, rng) = (Trial::new(seed, 12), &mut Rng::with_seed(seed));
        let mut dom = mount(app, trial.clone());
        for _ in 0..20 {
            run_until_idle(&mut dom);
            trial.edit(rng);
        }
        run_until_idle(&mut dom);
        assert_eq!(trial.subscribed(), trial.ids(), "seed {seed}");
        drop(dom);
        assert_eq!(trial.subscribed(), [].into(), "seed {seed}");
    }
}
