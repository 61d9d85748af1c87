//! TodoMVC in Dioxus. Its state is in `examples/todomvc`.

use dioxus::prelude::*;
use slice_dioxus::{use_store, use_store_provider};
use slice_runtime::entities::by_id;
use todomvc::{App, AppOwnAction, Filter, Screen, ScreenAction, Todos, TodosAction};

fn main() {
    console_error_panic_hook::set_once();
    dioxus::launch(TodoApp);
}

#[component]
fn TodoApp() -> Element {
    let store = use_store_provider(|| todomvc::web::open("todos-dioxus"));
    let (error, is_empty) = (store.select(Screen::error), store.select(Todos::is_empty));
    rsx! {
        section { class: "todoapp",
            Header {}
            if let Some(error) = error() {
                p { class: "error", role: "alert", "{error}" }
            }
            if !is_empty() {
                List {}
                Footer {}
            }
        }
    }
}

#[component]
fn Header() -> Element {
    let store = use_store::<App>();
    let mut draft = use_signal(String::new);
    rsx! {
        header { class: "header",
            h1 { "todos" }
            input {
                class: "new-todo",
                placeholder: "What needs to be done?",
                autofocus: true,
                value: draft,
                oninput: move |event| draft.set(event.value()),
                onkeydown: move |event| {
                    if event.key() == Key::Enter && !event.is_composing() {
                        store.dispatch(TodosAction::add(&draft.take()));
                    }
                },
            }
        }
    }
}

#[component]
fn List() -> Element {
    let store = use_store::<App>();
    let visible = store.select(App::visible);
    let all_done = store.select(|todos: &Todos| todos.remaining() == 0);
    rsx! {
        section { class: "main",
            input {
                id: "toggle-all",
                class: "toggle-all",
                r#type: "checkbox",
                checked: all_done(),
                onchange: move |_| store.dispatch(TodosAction::toggle_all()),
            }
            label { r#for: "toggle-all", "Mark all as complete" }
            ul { class: "todo-list",
                for id in visible() {
                    Item { key: "{id}", id }
                }
            }
        }
    }
}

#[component]
fn Item(id: u32) -> Element {
    let store = use_store::<App>();
    let todo = store.select(by_id(Todos::list, id))().unwrap_or_default();
    let is_editing = store.select(move |screen: &Screen| screen.is_editing(id));
    rsx! {
        li {
            class: if todo.completed { "completed" },
            class: if is_editing() { "editing" },
            div { class: "view",
                input {
                    class: "toggle",
                    r#type: "checkbox",
                    checked: todo.completed,
                    onchange: move |_| store.dispatch(TodosAction::toggle(id)),
                }
                label { ondoubleclick: move |_| store.dispatch(ScreenAction::edit(id)), "{todo.title}" }
                button { class: "destroy", onclick: move |_| store.dispatch(TodosAction::remove(id)) }
            }
            if is_editing() {
                Editor { id, title: todo.title }
            }
        }
    }
}

#[component]
fn Editor(id: u32, title: String) -> Element {
    let store = use_store::<App>();
    let mut draft = use_signal(|| title);
    let finish = move || store.dispatch(AppOwnAction::finish_editing(id, &draft()));
    rsx! {
        input {
            class: "edit",
            value: draft,
            onmounted: move |event| async move { _ = event.set_focus(true).await },
            oninput: move |event| draft.set(event.value()),
            onblur: move |_| finish(),
            onkeydown: move |event| match event.key() {
                Key::Enter if !event.is_composing() => finish(),
                Key::Escape => store.dispatch(ScreenAction::stop_editing()),
                _ => {}
            },
        }
    }
}

#[component]
fn Footer() -> Element {
    let store = use_store::<App>();
    let (remaining, filter) = (store.select(Todos::remaining), store.select(Screen::filter));
    let has_completed = store.select(Todos::has_completed);
    rsx! {
        footer { class: "footer",
            span { class: "todo-count",
                strong { "{remaining}" }
                if remaining() == 1 { " item left" } else { " items left" }
            }
            ul { class: "filters",
                for (link, label, route) in Filter::LINKS {
                    li { a { href: route, class: if filter() == link { "selected" }, "{label}" } }
                }
            }
            if has_completed() {
                button {
                    class: "clear-completed",
                    onclick: move |_| store.dispatch(TodosAction::clear_completed()),
                    "Clear completed"
                }
            }
        }
    }
}
