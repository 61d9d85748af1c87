use slice_runtime::Slice;
use std::{cell::RefCell, collections::HashMap, rc::Rc};
use table::{Table, TableAction};
use yew::functional::UseForceUpdateHandle;
use yew::prelude::*;

/// The table, and for each row on the page what it shows and how to render it again.
#[derive(Default)]
struct Shared {
    table: RefCell<Table>,
    subscribers: RefCell<HashMap<u32, (table::Row, UseForceUpdateHandle)>>,
}

#[derive(Clone)]
struct Handle {
    shared: Rc<Shared>,
    render_page: UseForceUpdateHandle,
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.shared, &other.shared)
    }
}

impl Handle {
    fn callback(&self, action: impl Fn() -> TableAction + 'static) -> Callback<MouseEvent> {
        let Self { shared, render_page } = self.clone();
        Callback::from(move |_| {
            let mut table = shared.table.borrow_mut();
            let ids = Vec::from_iter(table.rows().ids().copied());
            table.reduce(action()).unwrap();
            if !table.rows().ids().eq(&ids) {
                render_page.force_update();
            }
            for (id, (shown, render)) in shared.subscribers.borrow().iter() {
                if table.rows().get(id).is_some_and(|row| row != shown) {
                    render.force_update();
                }
            }
        })
    }
}

fn main() {
    yew::Renderer::<Page>::new().render();
}

#[component]
fn Page() -> Html {
    let handle = Handle { shared: use_ref(Shared::default), render_page: use_force_update() };
    let table = handle.shared.table.borrow();
    html! {
        <ContextProvider<Handle> context={handle.clone()}>
            <button id="create" onclick={handle.callback(TableAction::create)} />
            <button id="update" onclick={handle.callback(TableAction::update)} />
            <button id="swap" onclick={handle.callback(TableAction::swap)} />
            <button id="clear" onclick={handle.callback(TableAction::clear)} />
            <table><tbody>
                for &id in table.rows().ids() {
                    <Row key={id} {id} />
                }
            </tbody></table>
        </ContextProvider<Handle>>
    }
}

#[derive(PartialEq, Properties)]
struct RowProps {
    id: u32,
}

#[component]
fn Row(&RowProps { id }: &RowProps) -> Html {
    let (handle, render) = (use_context::<Handle>().unwrap(), use_force_update());
    let shared = handle.shared.clone();
    let row = shared.table.borrow().rows().get(&id).cloned().unwrap_or_default();
    shared.subscribers.borrow_mut().insert(id, (row.clone(), render));
    use_effect_with(id, move |_| move || drop(shared.subscribers.borrow_mut().remove(&id)));
    html! {
        <tr class={row.is_selected.then_some("selected")}>
            <td>{id}</td>
            <td onclick={handle.callback(move || TableAction::select(id))}>{row.label}</td>
            <td onclick={handle.callback(move || TableAction::remove(id))}>{"x"}</td>
        </tr>
    }
}
