use leptos::prelude::*;
use slice_runtime::Slice;
use table::{Table, TableAction};

fn main() {
    mount_to_body(|| {
        let table = RwSignal::new(Table::default());
        let send = move |action| table.write().reduce(action).unwrap();
        let ids = Memo::new(move |_| Vec::from_iter(table.read().rows().ids().copied()));
        let row = move |id: u32| {
            let row = Memo::new(move |_| table.read().rows().get(&id).cloned());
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
            <table><tbody><For each=move || ids.get() key=|id| *id children=row /></tbody></table>
        }
    });
}
