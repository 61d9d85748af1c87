//! `use_suspense_query` on screen. `tests/browser` has it on a server and through hydration.

use any_spawner::Executor;
use reactive_graph::computed::{Memo, suspense::SuspenseContext};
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
fn an_earlier_arguments_data_stands_in_until_a_reset() {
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
fn awaiting_a_query_without_an_argument_waits_only_if_the_argument_is_loading() {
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

#[test]
fn the_earlier_data_does_not_come_back_after_a_failure_or_a_skip() {
    _ = Executor::init_futures_executor();
    for (between, shown_between) in [(Some(0), Some("sold out")), (None, None)] {
        let page = Page::open();
        Owner::new().with(|| {
            provide_client(page.client.clone());
            let item = RwSignal::new(Some(1));
            let price = use_suspense_query(move || item.get().map(StallQuery::price));
            let shown = || price.get().map(label);
            for (next, expected) in [(Some(1), Some("10")), (between, shown_between)] {
                item.set(next);
                shown();
                page.wait();
                assert_eq!(shown().as_deref(), expected);
            }
            item.set(Some(2));
            assert_eq!(shown(), None);
        });
    }
}

#[test]
fn a_query_that_depends_on_another_is_not_made_from_that_ones_earlier_data() {
    _ = Executor::init_futures_executor();
    let (page, made) = (Page::open(), RwSignal::new(Vec::new()));
    Owner::new().with(|| {
        provide_client(page.client.clone());
        let item = RwSignal::new(1);
        let first = use_suspense_query(move || StallQuery::price(item.get()));
        let second = use_suspense_query(move || {
            let price = *first.get()?.ok()?;
            made.write_untracked().push((item.get(), price));
            Some(StallQuery::price(price as usize / 10 + 1))
        });
        let mut shown = Vec::new();
        for next in [1, 1, 1, 2, 2, 2] {
            item.set(next);
            Executor::poll_local();
            shown.push(second.get().map(label).unwrap_or_default());
            page.wait();
        }
        // The second price of the first round is the first of the next, and so is cached.
        assert_eq!(shown, ["", "", "20", "20", "30", "30"]);
        item.set(0);
        Executor::poll_local();
        assert_eq!(second.get().map(label).as_deref(), Some("30"));
    });
    assert!(made.get_untracked().iter().all(|&(item, price)| price as usize == item * 10));
}

#[test]
fn an_effect_gets_an_answer_that_its_memo_has_pulled_first() {
    _ = Executor::init_futures_executor();
    let (page, seen) = (Page::open(), Rc::new(RefCell::new(Vec::new())));
    Owner::new().with(|| {
        provide_client(page.client.clone());
        let (price, own) = (use_suspense_query(|| StallQuery::price(1)), seen.clone());
        let has_failed = Memo::new(move |_| matches!(price.get(), Some(Err(_))));
        Effect::new(move || own.borrow_mut().push((has_failed.get(), price.get().is_some())));
        Executor::poll_local();
        page.wait();
        Executor::poll_local();
    });
    assert_eq!(*seen.borrow(), [(false, false), (false, true)]);
}
