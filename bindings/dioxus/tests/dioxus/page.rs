//! A page with every kind of selector. The browser's tests show it too.

use dioxus::prelude::*;
use slice_dioxus::{provide_store, use_scope, use_store};
use slice_runtime::entities::{by_id, ids};
use slice_runtime::{Scope, Store};
use slice_tests_ui_state::{Counter, CounterAction, Rows, Tab, Tabs, World, render};

pub fn page(store: Store<World>) -> Element {
    let store = provide_store(store);
    let (rows, tabs) = (store.select(ids(Rows::list)), store.select(World::tab_keys));
    rsx! {
        Count {}
        for id in rows() {
            span { key: "{id}", Row { id } Indexed { id } }
        }
        for key in tabs() {
            TabView { key: "{key}", name: key, tab: store.scope_at(Tabs::at(key)) }
        }
    }
}

#[component]
fn Count() -> Element {
    let store = use_store::<World>();
    let (value, double) = (store.select(Counter::value), store.select(Counter::double));
    rsx! {
        button { onclick: move |_| store.dispatch(CounterAction::add(*value.read() + 1)),
            {render("counter", format!("{value}/{double}"))}
        }
    }
}

#[component]
fn Row(id: u32) -> Element {
    let row = use_store::<World>().select(by_id(Rows::list, id));
    rsx! { {render(format!("row{id}"), row().unwrap().value)} }
}

#[component]
fn Indexed(id: u32) -> Element {
    let value = use_store::<World>().select(move |rows: &Rows| rows.value_of(id));
    rsx! { {render(format!("indexed{id}"), value)} }
}

#[component]
fn TabView(name: u32, tab: Scope<Tab>) -> Element {
    rsx! { {render(format!("tab{name}"), use_scope(tab).select(Tab::value))} }
}
