use slice_runtime::Slice;
use table::{Table, TableAction};
use yew::prelude::*;

type Sender = Callback<TableAction>;

fn main() {
    yew::Renderer::<Page>::new().render();
}

#[component]
fn Page() -> Html {
    let (table, render) = (use_mut_ref(Table::default), use_force_update());
    let send = use_callback((), {
        let table = table.clone();
        move |action, ()| {
            table.borrow_mut().reduce(action).unwrap();
            render.force_update();
        }
    });
    let table = table.borrow();
    html! {
        <ContextProvider<Sender> context={&send}>
            <button id="create" onclick={send.reform(|_| TableAction::create())} />
            <button id="update" onclick={send.reform(|_| TableAction::update())} />
            <button id="swap" onclick={send.reform(|_| TableAction::swap())} />
            <button id="clear" onclick={send.reform(|_| TableAction::clear())} />
            <table><tbody>
                for row in table.rows().iter() {
                    <Row key={row.id} row={row.clone()} />
                }
            </tbody></table>
        </ContextProvider<Sender>>
    }
}

#[derive(PartialEq, Properties)]
struct RowProps {
    row: table::Row,
}

#[component]
fn Row(RowProps { row }: &RowProps) -> Html {
    let (send, id) = (use_context::<Sender>().unwrap(), row.id);
    html! {
        <tr class={row.is_selected.then_some("selected")}>
            <td>{id}</td>
            <td onclick={send.reform(move |_| TableAction::select(id))}>{&row.label}</td>
            <td onclick={send.reform(move |_| TableAction::remove(id))}>{"x"}</td>
        </tr>
    }
}
