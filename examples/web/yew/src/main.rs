//! TodoMVC in Yew. Its state is in `examples/todomvc`.

use slice_runtime::entities::by_id;
use slice_yew::{StoreProvider, use_store};
use todomvc::{App, AppOwnAction, Filter, Screen, ScreenAction, Todos, TodosAction};
use web_sys::HtmlInputElement;
use yew::prelude::*;

fn main() {
    let root = web_sys::window().and_then(|window| window.document()?.get_element_by_id("main"));
    yew::Renderer::<Root>::with_root(root.expect("the page has #main")).render();
}

#[component]
fn Root() -> Html {
    let store = use_memo((), |()| todomvc::web::open("todos-yew"));
    html! { <StoreProvider<App> store={(*store).clone()}><TodoApp /></StoreProvider<App>> }
}

#[component]
fn TodoApp() -> Html {
    let store = use_store::<App>();
    let (error, is_empty) = (store.select(Screen::error), store.select(Todos::is_empty));
    let add = move |event: KeyboardEvent| {
        if event.key() == "Enter" && !event.is_composing() {
            let input: HtmlInputElement = event.target_unchecked_into();
            store.dispatch(TodosAction::add(&input.value()));
            input.set_value("");
        }
    };
    html! {
        <section class="todoapp">
            <header class="header">
                <h1>{"todos"}</h1>
                <input class="new-todo" placeholder="What needs to be done?" autofocus=true onkeydown={add} />
            </header>
            if let Some(error) = error {
                <p class="error" role="alert">{error}</p>
            }
            if !is_empty {
                <List />
                <Footer />
            }
        </section>
    }
}

#[component]
fn List() -> Html {
    let store = use_store::<App>();
    html! {
        <section class="main">
            <input
                id="toggle-all"
                class="toggle-all"
                type="checkbox"
                checked={store.select(|todos: &Todos| todos.remaining() == 0)}
                onchange={store.callback(|_| TodosAction::toggle_all())}
            />
            <label for="toggle-all">{"Mark all as complete"}</label>
            <ul class="todo-list">
                for id in store.select(App::visible) {
                    <Item key={id} {id} />
                }
            </ul>
        </section>
    }
}

#[derive(PartialEq, Properties)]
struct ItemProps {
    id: u32,
}

#[component]
fn Item(&ItemProps { id }: &ItemProps) -> Html {
    let store = use_store::<App>();
    let todo = store.select(by_id(Todos::list, id)).unwrap_or_default();
    let is_editing = store.select(move |screen: &Screen| screen.is_editing(id));
    html! {
        <li class={classes!(todo.completed.then_some("completed"), is_editing.then_some("editing"))}>
            <div class="view">
                <input
                    class="toggle"
                    type="checkbox"
                    checked={todo.completed}
                    onchange={store.callback(move |_| TodosAction::toggle(id))}
                />
                <label ondblclick={store.callback(move |_| ScreenAction::edit(id))}>{&todo.title}</label>
                <button class="destroy" onclick={store.callback(move |_| TodosAction::remove(id))} />
            </div>
            if is_editing {
                <Editor {id} title={todo.title} />
            }
        </li>
    }
}

#[derive(PartialEq, Properties)]
struct EditorProps {
    id: u32,
    title: AttrValue,
}

#[component]
fn Editor(&EditorProps { id, ref title }: &EditorProps) -> Html {
    let (store, input) = (use_store::<App>(), use_node_ref());
    use_effect_with(input.clone(), |input| {
        if let Some(input) = input.cast::<HtmlInputElement>() {
            _ = input.focus();
        }
    });
    let finish = move |input: HtmlInputElement| AppOwnAction::finish_editing(id, &input.value());
    let onblur = store.callback(move |event: FocusEvent| finish(event.target_unchecked_into()));
    let onkeydown = move |event: KeyboardEvent| match event.key().as_str() {
        "Enter" if !event.is_composing() => store.dispatch(finish(event.target_unchecked_into())),
        "Escape" => store.dispatch(ScreenAction::stop_editing()),
        _ => {}
    };
    html! { <input class="edit" ref={input} value={title} {onblur} {onkeydown} /> }
}

#[component]
fn Footer() -> Html {
    let store = use_store::<App>();
    let (remaining, filter) = (store.select(Todos::remaining), store.select(Screen::filter));
    html! {
        <footer class="footer">
            <span class="todo-count">
                <strong>{remaining}</strong>
                {if remaining == 1 { " item left" } else { " items left" }}
            </span>
            <ul class="filters">
                for (link, label, route) in Filter::LINKS {
                    <li><a href={route} class={(filter == link).then_some("selected")}>{label}</a></li>
                }
            </ul>
            if store.select(Todos::has_completed) {
                <button class="clear-completed" onclick={store.callback(|_| TodosAction::clear_completed())}>
                    {"Clear completed"}
                </button>
            }
        </footer>
    }
}
