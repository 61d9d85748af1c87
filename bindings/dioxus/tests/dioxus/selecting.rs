//! A selector runs only with what it captured being current.

use crate::support::{mount, run_until_idle};
use dioxus::prelude::*;
use slice_dioxus::{provide_store, use_scope, use_store};
use slice_runtime::entities::{by_id, ids};
use slice_runtime::selector::map;
use slice_runtime::{Scope, Store};
use slice_tests_ui_state::*;
use std::cell::Cell;

static CHOSEN: GlobalSignal<u32> = Signal::global(|| 1);

fn choose(dom: &VirtualDom, id: u32) {
    dom.in_scope(ScopeId::ROOT, || *CHOSEN.write() = id);
}

fn two_rows() -> Store<World> {
    let store = Store::default();
    store.dispatch_all([RowsAction::set(1, 10), RowsAction::set(2, 20)]);
    store
}

#[test]
fn a_handler_that_chooses_another_row_may_remove_the_first() {
    let root = |store| {
        let id = CHOSEN();
        let value = provide_store::<World>(store).select(move |rows: &Rows| rows.value_of(id));
        rsx! { "{id}: {value}" }
    };
    let store = two_rows();
    let mut dom = mount(root, store.clone());
    assert_eq!(run_until_idle(&mut dom), "1: 10");
    store.dispatch(RowsAction::remove(1));
    choose(&dom, 2);
    assert_eq!(run_until_idle(&mut dom), "2: 20");
}

#[test]
fn a_handler_reads_its_new_value_or_the_last_one_of_a_row_that_it_removed() {
    thread_local!(static CLICK: Cell<Option<Callback<RowsAction, u32>>> = Cell::default());

    #[component]
    fn Row(id: u32) -> Element {
        let store = use_store::<World>();
        let value = store.select(move |rows: &Rows| rows.value_of(id));
        CLICK.set(Some(use_callback(move |action: RowsAction| {
            store.dispatch(action);
            value()
        })));
        rsx! { "{value};" }
    }

    let root = |store| {
        let ids = provide_store::<World>(store).select(ids(Rows::list));
        rsx! { for id in ids().into_iter().filter(|&id| id == 1) { Row { key: "{id}", id } } }
    };
    let mut dom = mount(root, two_rows());
    run_until_idle(&mut dom);
    assert_eq!(CLICK.get().unwrap().call(RowsAction::set(1, 11)), 11);
    assert_eq!(run_until_idle(&mut dom), "11;");
    assert_eq!(CLICK.get().unwrap().call(RowsAction::remove(1)), 11);
    assert_eq!(run_until_idle(&mut dom), "");
}

#[test]
fn a_scope_that_moves_to_an_absent_key_is_an_error_rather_than_a_stale_value() {
    #[component]
    fn View(tab: Scope<Tab>) -> Element {
        let value = use_scope(tab).select(Tab::value);
        rsx! { "{value}" }
    }

    let root = |store| {
        let tab = provide_store::<World>(store).scope_at(Tabs::at(CHOSEN()));
        rsx! { ErrorBoundary { handle_error: |_| rsx! { "error" }, View { tab } } }
    };
    let store = Store::default();
    store.dispatch_all([Tabs::at(1).insert(), Tabs::at(1).action(TabAction::set(500))]);
    let mut dom = mount(root, store);
    assert_eq!(run_until_idle(&mut dom), "500");
    choose(&dom, 2);
    assert_eq!(run_until_idle(&mut dom), "error");
}

/// A hot patch also gives one call a new function that captures nothing.
#[test]
fn a_selector_that_captures_nothing_can_be_replaced() {
    let root = |store| {
        let store = provide_store::<World>(store);
        let value = if CHOSEN() == 1 {
            store.select(Counter::value)
        } else {
            store.select(Counter::double)
        };
        rsx! { "{value}" }
    };
    let store = Store::default();
    store.dispatch(CounterAction::add(3));
    let mut dom = mount(root, store.clone());
    choose(&dom, 2);
    assert_eq!(run_until_idle(&mut dom), "6");
    store.dispatch(CounterAction::add(1));
    assert_eq!(run_until_idle(&mut dom), "8");
}

#[test]
fn a_change_to_one_row_does_not_read_the_ids_of_its_list_again() {
    thread_local!(static READS: Cell<u32> = const { Cell::new(0) });

    #[component]
    fn Row(id: u32) -> Element {
        let row = use_store::<World>().select(by_id(Rows::list, id));
        rsx! { "{row().unwrap().value};" }
    }

    let root = |store| {
        let counted = map(ids(Rows::list), |ids: Vec<u32>| {
            READS.set(READS.get() + 1);
            ids
        });
        let ids = provide_store::<World>(store).select(counted);
        rsx! { for id in ids() { Row { key: "{id}", id } } }
    };
    let store = two_rows();
    let mut dom = mount(root, store.clone());
    run_until_idle(&mut dom);
    READS.set(0);
    store.dispatch(RowsAction::set(2, 21));
    assert_eq!(run_until_idle(&mut dom), "10;21;");
    assert_eq!(READS.get(), 0);
}
