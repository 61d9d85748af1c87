use table::{SWAPPED, new_rows};
use yew::prelude::*;

fn main() {
    yew::Renderer::<Page>::new().render();
}

#[derive(Default)]
struct Page {
    rows: Vec<(u32, AttrValue)>,
    selected: Option<u32>,
    send: Callback<Message>,
}

enum Message {
    Create,
    Update,
    Select(u32),
    Swap,
    Remove(u32),
    Clear,
}

impl Component for Page {
    type Message = Message;
    type Properties = ();

    fn create(context: &Context<Self>) -> Self {
        Self { send: context.link().callback(|message| message), ..Self::default() }
    }

    fn update(&mut self, _: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Create => {
                self.rows = new_rows().map(|(id, label)| (id, label.into())).collect()
            }
            Message::Update => self
                .rows
                .iter_mut()
                .step_by(10)
                .for_each(|row| row.1 = format!("{}!", row.1).into()),
            Message::Select(id) => self.selected = Some(id),
            Message::Swap => self.rows.swap(SWAPPED.0, SWAPPED.1),
            Message::Remove(id) => self.rows.retain(|row| row.0 != id),
            Message::Clear => {
                self.rows.clear();
                self.selected = None;
            }
        }
        true
    }

    fn view(&self, _: &Context<Self>) -> Html {
        html! {
            <>
                <button id="create" onclick={self.send.reform(|_| Message::Create)} />
                <button id="update" onclick={self.send.reform(|_| Message::Update)} />
                <button id="swap" onclick={self.send.reform(|_| Message::Swap)} />
                <button id="clear" onclick={self.send.reform(|_| Message::Clear)} />
                <table><tbody>
                    for (id, label) in &self.rows {
                        <Row key={*id} {id} {label} is_selected={self.selected == Some(*id)} send={&self.send} />
                    }
                </tbody></table>
            </>
        }
    }
}

#[derive(PartialEq, Properties)]
struct RowProps {
    id: u32,
    label: AttrValue,
    is_selected: bool,
    send: Callback<Message>,
}

#[component]
fn Row(&RowProps { id, ref label, is_selected, ref send }: &RowProps) -> Html {
    html! {
        <tr class={is_selected.then_some("selected")}>
            <td>{id}</td>
            <td onclick={send.reform(move |_| Message::Select(id))}>{label}</td>
            <td onclick={send.reform(move |_| Message::Remove(id))}>{"x"}</td>
        </tr>
    }
}
