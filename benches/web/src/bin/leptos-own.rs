use leptos::prelude::*;
use table::{SWAPPED, new_rows};

fn main() {
    mount_to_body(|| {
        let rows = RwSignal::new(Vec::<(u32, ArcRwSignal<String>)>::new());
        let selected = RwSignal::new(None);
        let is_selected = Selector::new(move || selected.get());
        let create = move |_| {
            rows.set(new_rows().map(|(id, label)| (id, ArcRwSignal::new(label))).collect())
        };
        let clear = move |_| {
            selected.set(None);
            rows.write().clear();
        };
        let update =
            move |_| rows.read().iter().step_by(10).for_each(|row| row.1.write().push('!'));
        let row = move |(id, label): (u32, ArcRwSignal<String>)| {
            let is_selected = is_selected.clone();
            view! {
                <tr class:selected=move || is_selected.selected(&Some(id))>
                    <td>{id}</td>
                    <td on:click=move |_| selected.set(Some(id))>{label}</td>
                    <td on:click=move |_| rows.write().retain(|row| row.0 != id)>"x"</td>
                </tr>
            }
        };
        view! {
            <button id="create" on:click=create />
            <button id="update" on:click=update />
            <button id="swap" on:click=move |_| rows.write().swap(SWAPPED.0, SWAPPED.1) />
            <button id="clear" on:click=clear />
            <table><tbody><For each=move || rows.get() key=|row| row.0 children=row /></tbody></table>
        }
    });
}
