//! The least code that keeps the table in a store: a `LocalStore`, and a watcher that sets a signal.
//! It has no binding, so its size is a floor for a page with one. It is weighed, and not timed.

use leptos::prelude::*;
use slice_runtime::LocalStore;
use slice_runtime::entities::{by_id, ids};
use table::{Table, TableAction};

fn main() {
    mount_to_body(|| {
        let store: &LocalStore<Table> = Box::leak(Box::default());
        let handle = StoredValue::new_local(store);
        let send = move |action: TableAction| handle.get_value().dispatch(action);
        let shown = RwSignal::new(Vec::new());
        store.watch(ids(Table::rows), move |ids| shown.set(ids.clone())).detach();
        let row = move |id: u32| {
            let (store, selector) = (handle.get_value(), by_id(Table::rows, id));
            let row = RwSignal::new(store.read(|table| table.rows().get(&id).cloned()));
            StoredValue::new_local(store.watch(selector, move |new| row.set(new.clone())));
            view! {
                <tr class:selected=move || row.get().is_some_and(|row| row.is_selected)>
                    <td>{id}</td>
                    <td on:click=move |_| send(TableAction::select(id))>
                        {move || row.get().unwrap_or_default().label}
                    </td>
                    <td on:click=move |_| send(TableAction::remove(id))>"x"</td>
                </tr>
            }
        };
        view! {
            <button id="create" on:click=move |_| send(TableAction::create()) />
            <button id="update" on:click=move |_| send(TableAction::update()) />
            <button id="swap" on:click=move |_| send(TableAction::swap()) />
            <button id="clear" on:click=move |_| send(TableAction::clear()) />
            <table><tbody><For each=move || shown.get() key=|id| *id children=row /></tbody></table>
        }
    });
}
