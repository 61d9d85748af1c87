use dioxus::prelude::*;
use slice_dioxus::{use_store, use_store_provider};
use slice_runtime::Store;
use slice_runtime::entities::{by_id, ids};
use table::{Table, TableAction};

fn main() {
    dioxus::launch(|| {
        let store = use_store_provider(|| Store::new(Table::default()));
        let ids = store.select(ids(Table::rows));
        rsx! {
            button { id: "create", onclick: move |_| store.dispatch(TableAction::create()) }
            button { id: "update", onclick: move |_| store.dispatch(TableAction::update()) }
            button { id: "swap", onclick: move |_| store.dispatch(TableAction::swap()) }
            button { id: "clear", onclick: move |_| store.dispatch(TableAction::clear()) }
            table { tbody { for id in ids() { Row { key: "{id}", id } } } }
        }
    });
}

#[component]
fn Row(id: u32) -> Element {
    let store = use_store::<Table>();
    let row = store.select(by_id(Table::rows, id))().unwrap_or_default();
    rsx! {
        tr { class: if row.is_selected { "selected" },
            td { "{id}" }
            td { onclick: move |_| store.dispatch(TableAction::select(id)), "{row.label}" }
            td { onclick: move |_| store.dispatch(TableAction::remove(id)), "x" }
        }
    }
}
