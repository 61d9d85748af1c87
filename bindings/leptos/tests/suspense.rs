//! `use_suspense_query` on screen. `tests/browser` has it on a server and through hydration.

use any_spawner::Executor;
use reactive_graph::computed::suspense::SuspenseContext;
use reactive_graph::effect::Effect;
use reactive_graph::owner::{Owner, provide_context};
use reactive_graph::signal::{ArcRwSignal, RwSignal};
use reactive_graph::traits::*;
use slice_leptos::query::{provide_client, use_suspense_query};
use slice_tests_ui_state::suspended::{Page, STORY, StallQuery, label};
use std::{cell::RefCell, rc::Rc};

#[test]
fn a_boundary_waits_only_while_the_query_has_nothing_to_show() {
    _ = Executor::init_futures_executor();
    let (page, shown) = (Page::open(), Rc::new(RefCell::new(String::new())));
    let boundary = SuspenseContext { tasks: ArcRwSignal::default() };
    Owner::new().with(|| {
        provide_client(page.client.clone());
        let item = RwSignal::new(1);
        let price = use_suspense_query(move || StallQuery::price(item.get()));
        provide_context(boundary.clone());
        let own = shown.clone();
        Effect::new(move || *own.borrow_mut() = price.get().map(label).unwrap_or_default());
        for (number, (scene, expected)) in STORY.into_iter().enumerate() {
            page.play(scene, |next| item.set(next));
            Executor::poll_local();
            let waits = !boundary.tasks.read_untracked().is_empty();
            assert_eq!(
                if waits { "waiting".into() } else { shown.borrow().clone() },
                expected,
                "scene {number}"
            );
        }
    });
    Executor::poll_local();
    assert!(boundary.tasks.read_untracked().is_empty());
}

#[test]
fn the_earlier_data_stands_in_after_a_new_argument_and_not_after_a_reset() {
    _ = Executor::init_futures_executor();
    let page = Page::open();
    Owner::new().with(|| {
        provide_client(page.client.clone());
        let item = RwSignal::new(1);
        let price = use_suspense_query(move || StallQuery::price(item.get()));
        let shown = || price.get().map(label);
        assert_eq!(shown(), None);
        page.wait();
        item.set(2);
        assert_eq!(shown().as_deref(), Some("10"));
        page.wait();
        assert_eq!(shown().as_deref(), Some("20"));
        page.client.reset();
        assert_eq!(shown(), None);
    });
}

#[test]
fn awaiting_waits_for_a_query_whose_argument_is_loading_and_not_for_a_skipped_one() {
    _ = Executor::init_futures_executor();
    let (page, outcomes) = (Page::open(), Rc::new(RefCell::new(Vec::new())));
    Owner::new().with(|| {
        provide_client(page.client.clone());
        let first = use_suspense_query(|| StallQuery::price(1));
        let second =
            use_suspense_query(move || Some(StallQuery::price(*first.get()?.ok()? as usize / 5)));
        let skipped = use_suspense_query(|| None.map(StallQuery::price));
        for query in [second, skipped] {
            let outcomes = outcomes.clone();
            Executor::spawn_local(async move {
                let outcome = query.await;
                outcomes.borrow_mut().push(label(outcome));
            });
        }
        for _ in 0..3 {
            Executor::poll_local();
            page.wait();
        }
    });
    assert_eq!(*outcomes.borrow(), ["the request was aborted", "20"]);
}
