use dioxus::prelude::*;
use table::{SWAPPED, new_rows};

#[derive(Clone, Copy, PartialEq)]
struct RowSignals {
    id: u32,
    label: Signal<String>,
    is_selected: Signal<bool>,
}

impl RowSignals {
    /// The page owns a row's signals, so they would otherwise outlive the row.
    fn free(self) {
        self.label.manually_drop();
        self.is_selected.manually_drop();
    }
}

fn main() {
    dioxus::launch(|| {
        let mut rows = use_signal(Vec::<RowSignals>::new);
        let mut selected = use_signal(|| None);
        let signals = |(id, label)| RowSignals {
            id,
            label: Signal::new(label),
            is_selected: Signal::new(false),
        };
        let clear = move |_| {
            selected.set(None);
            rows.take().into_iter().for_each(RowSignals::free);
        };
        rsx! {
            button { id: "create", onclick: move |_| rows.set(new_rows().map(signals).collect()) }
            button { id: "update", onclick: move |_| rows().iter_mut().step_by(10).for_each(|row| row.label.write().push('!')) }
            button { id: "swap", onclick: move |_| rows.write().swap(SWAPPED.0, SWAPPED.1) }
            button { id: "clear", onclick: clear }
            table { tbody { for row in rows() { Row { key: "{row.id}", row, rows, selected } } } }
        }
    });
}

#[component]
fn Row(
    row: RowSignals,
    rows: Signal<Vec<RowSignals>>,
    selected: Signal<Option<Signal<bool>>>,
) -> Element {
    let select = move |_| {
        selected.replace(Some(row.is_selected)).iter_mut().for_each(|old| old.set(false));
        row.is_selected.set(true);
    };
    let remove = move |_| {
        rows.retain(|other| other.id != row.id);
        row.free();
    };
    rsx! {
        tr { class: if (row.is_selected)() { "selected" },
            td { "{row.id}" }
            td { onclick: select, "{row.label}" }
            td { onclick: remove, "x" }
        }
    }
}
