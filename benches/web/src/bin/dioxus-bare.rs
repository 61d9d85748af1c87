use dioxus::prelude::*;
use slice_runtime::Slice;
use table::{Table, TableAction};

fn send(mut table: Signal<Table>, action: TableAction) {
    table.write().reduce(action).unwrap();
}

fn main() {
    dioxus::launch(|| {
        let table = use_context_provider(|| Signal::new(Table::default()));
        let ids = use_memo(move || Vec::from_iter(table.read().rows().ids().copied()));
        rsx! {
            button { id: "create", onclick: move |_| send(table, TableAction::create()) }
            button { id: "update", onclick: move |_| send(table, TableAction::update()) }
            button { id: "swap", onclick: move |_| send(table, TableAction::swap()) }
            button { id: "clear", onclick: move |_| send(table, TableAction::clear()) }
            table { tbody { for id in ids() { Row { key: "{id}", id } } } }
        }
    });
}

#[component]
fn Row(id: u32) -> Element {
    let table = use_context::<Signal<Table>>();
    let row = use_memo(move || table.read().rows().get(&id).cloned())().unwrap_or_default();
    rsx! {
        tr { class: if row.is_selected { "selected" },
            td { "{id}" }
            td { onclick: move |_| send(table, TableAction::select(id)), "{row.label}" }
            td { onclick: move |_| send(table, TableAction::remove(id)), "x" }
        }
    }
}
