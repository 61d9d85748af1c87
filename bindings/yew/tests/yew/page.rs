//! A page with every kind of selector. The browser's tests show it too.

use slice_runtime::entities::{by_id, ids};
use slice_runtime::{Scope, Store};
use slice_tests_ui_state::{Counter, CounterAction, Rows, RowsAction, Tab, Tabs, World, render};
use slice_yew::{StoreProviderProps, use_scope, use_store};
use yew::prelude::*;

pub fn page(store: Store<World>) -> StoreProviderProps<World> {
    StoreProviderProps { store, children: html! { <><Count /><Lists /></> } }
}

#[component]
fn Count() -> Html {
    let store = use_store::<World>();
    let (value, double) = (store.select(Counter::value), store.select(Counter::double));
    html! {
        <button onclick={store.callback(move |_| CounterAction::add(value + 1))}>
            {render("counter", format!("{value}/{double}"))}
        </button>
    }
}

#[component]
fn Lists() -> Html {
    let store = use_store::<World>();
    html! {
        <>
            for id in store.select(ids(Rows::list)) {
                <span key={id}><Row {id} /><Indexed {id} /></span>
            }
            for name in store.select(World::tab_keys) {
                <TabView key={name} {name} tab={store.scope_at(Tabs::at(name))} />
            }
        </>
    }
}

#[derive(PartialEq, Properties)]
struct RowProps {
    id: u32,
}

#[component]
fn Row(&RowProps { id }: &RowProps) -> Html {
    let row = use_store::<World>().select(by_id(Rows::list, id));
    html! { <i>{render(format!("row{id}"), row.unwrap().value)}</i> }
}

/// A click renders it for a reason of its own, in the step that removes its row.
#[component]
fn Indexed(&RowProps { id }: &RowProps) -> Html {
    let (store, rerender) = (use_store::<World>(), use_force_update());
    let value = store.select(move |rows: &Rows| rows.value_of(id));
    let onclick = move |_| {
        rerender.force_update();
        store.dispatch(CounterAction::add(1));
        store.dispatch(RowsAction::remove(id));
    };
    html! { <b {onclick}>{render(format!("indexed{id}"), value)}</b> }
}

#[derive(PartialEq, Properties)]
struct TabProps {
    name: u32,
    tab: Scope<Tab>,
}

#[component]
fn TabView(TabProps { name, tab }: &TabProps) -> Html {
    let value = use_scope(tab.clone()).select(Tab::value);
    html! { <u>{render(format!("tab{name}"), value)}</u> }
}
