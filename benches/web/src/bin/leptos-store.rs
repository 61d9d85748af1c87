use leptos::prelude::*;
use slice_runtime::Store;
use slice_runtime::entities::{by_id, ids};
use table::{Table, TableAction};

fn main() {
    mount_to_body(|| {
        let store = slice_leptos::provide_store(Store::new(Table::default()));
        let ids = store.select(ids(Table::rows));
        let row = move |id: u32| {
            let row = store.select(by_id(Table::rows, id));
            view! {
                <tr class:selected=move || row.get().is_some_and(|row| row.is_selected)>
                    <td>{id}</td>
                    <td on:click=move |_| store.dispatch(TableAction::select(id))>
                        {move || row.get().unwrap_or_default().label}
                    </td>
                    <td on:click=move |_| store.dispatch(TableAction::remove(id))>"x"</td>
                </tr>
            }
        };
        view! {
            <button id="create" on:click=move |_| store.dispatch(TableAction::create()) />
            <button id="update" on:click=move |_| store.dispatch(TableAction::update()) />
            <button id="swap" on:click=move |_| store.dispatch(TableAction::swap()) />
            <button id="clear" on:click=move |_| store.dispatch(TableAction::clear()) />
            <table><tbody><For each=move || ids.get() key=|id| *id children=row /></tbody></table>
        }
    });
}
