use slice_runtime::Store;
use slice_runtime::entities::{by_id, ids};
use slice_yew::{StoreProvider, StoreProviderProps, use_store};
use table::{Table, TableAction};
use yew::prelude::*;

fn main() {
    let props = StoreProviderProps { store: Store::default(), children: html! { <Page /> } };
    yew::Renderer::<StoreProvider<Table>>::with_props(props).render();
}

#[component]
fn Page() -> Html {
    let store = use_store::<Table>();
    html! {
        <>
            <button id="create" onclick={store.callback(|_| TableAction::create())} />
            <button id="update" onclick={store.callback(|_| TableAction::update())} />
            <button id="swap" onclick={store.callback(|_| TableAction::swap())} />
            <button id="clear" onclick={store.callback(|_| TableAction::clear())} />
            <table><tbody>
                for id in store.select(ids(Table::rows)) {
                    <Row key={id} {id} />
                }
            </tbody></table>
        </>
    }
}

#[derive(PartialEq, Properties)]
struct RowProps {
    id: u32,
}

#[component]
fn Row(&RowProps { id }: &RowProps) -> Html {
    let store = use_store::<Table>();
    let row = store.select(by_id(Table::rows, id)).unwrap_or_default();
    html! {
        <tr class={row.is_selected.then_some("selected")}>
            <td>{id}</td>
            <td onclick={store.callback(move |_| TableAction::select(id))}>{row.label}</td>
            <td onclick={store.callback(move |_| TableAction::remove(id))}>{"x"}</td>
        </tr>
    }
}
