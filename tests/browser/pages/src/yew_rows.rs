//! A Yew component that changes its own id in the click that also changes an older component.

use crate::yew_trees::until;
use slice_runtime::Store;
use slice_runtime::entities::by_id;
use slice_tests_ui_state::*;
use slice_yew::{StoreProvider, StoreProviderProps, use_scope, use_store};
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use yew::prelude::*;

thread_local! {
    static CLICK: RefCell<Callback<()>> = RefCell::default();
    static SEEN: RefCell<Vec<String>> = RefCell::default();
}

#[component]
fn Older() -> Html {
    let value = use_store::<World>().select(Counter::value);
    html! { {value} }
}

#[component]
fn Detail() -> Html {
    let (store, id) = (use_store::<World>(), use_state(|| 1));
    let shown = *id;
    let by_closure = store.select(move |rows: &Rows| rows.value_of(shown));
    let by_row = store.select(by_id(Rows::list, shown)).unwrap().value;
    let by_scope = use_scope(store.scope_at(Tabs::at(shown))).select(Tab::value);
    SEEN.with_borrow_mut(|seen| seen.push(format!("{shown}: {by_closure} {by_row} {by_scope}")));
    CLICK.set(Callback::from(move |()| {
        id.set(2);
        store.dispatch(CounterAction::add(1));
        store.dispatch(RowsAction::set(1, 11));
        store.dispatch(Tabs::at(1).action(TabAction::set(11)));
    }));
    html! {}
}

/// What each render of the component saw.
#[wasm_bindgen]
pub async fn yew_renders_after_a_new_id() -> Vec<String> {
    let store = Store::<World>::default();
    for id in [1, 2] {
        store.dispatch(RowsAction::set(id, id * 10));
        store.dispatch_all([Tabs::at(id).insert(), Tabs::at(id).action(TabAction::set(id * 10))]);
    }
    let props = StoreProviderProps { store, children: html! { <><Older /><Detail /></> } };
    yew::Renderer::<StoreProvider<World>>::with_props(props).render();
    until(|| SEEN.with_borrow(Vec::len) == 1).await;
    CLICK.take().emit(());
    until(|| SEEN.with_borrow(Vec::len) > 1).await;
    SEEN.take()
}
