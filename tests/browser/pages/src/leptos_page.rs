//! A page with every kind of selector.

use leptos::prelude::*;
use slice_leptos::{provide_store, use_scope, use_store};
use slice_runtime::entities::{by_id, ids};
use slice_runtime::{Scope, Store};
use slice_tests_ui_state::{Counter, CounterAction, Rows, Tab, Tabs, World, render};

pub fn page(store: Store<World>) -> impl IntoView {
    let store = provide_store(store);
    let (value, double) = (store.select(Counter::value), store.select(Counter::double));
    let (rows, tabs) = (store.select(ids(Rows::list)), store.select(World::tab_keys));
    view! {
        <button on:click=move |_| store.dispatch(CounterAction::add(*value.read() + 1))>
            {move || render("counter", format!("{}/{}", value.get(), double.get()))}
        </button>
        <For each=move || rows.get() key=|id| *id let:id>
            <Row id />
        </For>
        <For each=move || tabs.get() key=|key| *key let:name>
            <TabView name tab=store.scope_at(Tabs::at(name)) />
        </For>
    }
}

#[component]
fn Row(id: u32) -> impl IntoView {
    let store = use_store::<World>();
    let row = store.select(by_id(Rows::list, id));
    let indexed = store.select(move |rows: &Rows| rows.value_of(id));
    view! {
        <i>{move || render(format!("row{id}"), row.get().unwrap().value)}</i>
        <b>{move || render(format!("indexed{id}"), indexed.get())}</b>
    }
}

#[component]
fn TabView(name: u32, tab: Scope<Tab>) -> impl IntoView {
    let value = use_scope(tab).select(Tab::value);
    view! { <u>{move || render(format!("tab{name}"), value.get())}</u> }
}
