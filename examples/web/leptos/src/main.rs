//! TodoMVC in Leptos. Its state is in `examples/todomvc`.

use leptos::{ev::KeyboardEvent, html::Input, prelude::*, wasm_bindgen::JsCast};
use slice_leptos::{provide_store, use_store};
use slice_runtime::entities::by_id;
use todomvc::{App, AppOwnAction, Filter, Screen, ScreenAction, Todos, TodosAction};

fn main() {
    console_error_panic_hook::set_once();
    let root = document().get_element_by_id("main").expect("the page has #main");
    mount_to(root.unchecked_into(), TodoApp).forget();
}

#[component]
fn TodoApp() -> impl IntoView {
    let store = provide_store(todomvc::web::open("todos-leptos"));
    let (error, is_empty) = (store.select(Screen::error), store.select(Todos::is_empty));
    let add = move |event: KeyboardEvent| {
        if event.key() == "Enter" && !event.is_composing() {
            let input: leptos::web_sys::HtmlInputElement = event_target(&event);
            store.dispatch(TodosAction::add(&input.value()));
            input.set_value("");
        }
    };
    view! {
        <section class="todoapp">
            <header class="header">
                <h1>"todos"</h1>
                <input class="new-todo" placeholder="What needs to be done?" autofocus on:keydown=add />
            </header>
            {move || error.get().map(|error| view! { <p class="error" role="alert">{error}</p> })}
            <Show when=move || !is_empty.get()>
                <List />
                <Footer />
            </Show>
        </section>
    }
}

#[component]
fn List() -> impl IntoView {
    let store = use_store::<App>();
    let visible = store.select(App::visible);
    let all_done = store.select(|todos: &Todos| todos.remaining() == 0);
    view! {
        <section class="main">
            <input
                id="toggle-all"
                class="toggle-all"
                type="checkbox"
                prop:checked=all_done
                on:change=move |_| store.dispatch(TodosAction::toggle_all())
            />
            <label for="toggle-all">"Mark all as complete"</label>
            <ul class="todo-list">
                <For each=move || visible.get() key=|id| *id let:id>
                    <Item id />
                </For>
            </ul>
        </section>
    }
}

#[component]
fn Item(id: u32) -> impl IntoView {
    let store = use_store::<App>();
    let todo = store.select(by_id(Todos::list, id));
    let is_editing = store.select(move |screen: &Screen| screen.is_editing(id));
    let title = move || todo.get().unwrap_or_default().title;
    let completed = move || todo.get().unwrap_or_default().completed;
    view! {
        <li class:completed=completed class:editing=is_editing>
            <div class="view">
                <input
                    class="toggle"
                    type="checkbox"
                    prop:checked=completed
                    on:change=move |_| store.dispatch(TodosAction::toggle(id))
                />
                <label on:dblclick=move |_| store.dispatch(ScreenAction::edit(id))>{title}</label>
                <button class="destroy" on:click=move |_| store.dispatch(TodosAction::remove(id)) />
            </div>
            {move || is_editing.get().then(|| view! { <Editor id title=untrack(title) /> })}
        </li>
    }
}

#[component]
fn Editor(id: u32, title: String) -> impl IntoView {
    let (store, input) = (use_store::<App>(), NodeRef::<Input>::new());
    input.on_load(|input| _ = input.focus());
    let finish = move |title: String| store.dispatch(AppOwnAction::finish_editing(id, &title));
    let on_key = move |event: KeyboardEvent| match event.key().as_str() {
        "Enter" if !event.is_composing() => finish(event_target_value(&event)),
        "Escape" => store.dispatch(ScreenAction::stop_editing()),
        _ => {}
    };
    view! {
        <input
            class="edit"
            node_ref=input
            prop:value=title
            on:keydown=on_key
            on:blur=move |event| finish(event_target_value(&event))
        />
    }
}

#[component]
fn Footer() -> impl IntoView {
    let store = use_store::<App>();
    let (remaining, filter) = (store.select(Todos::remaining), store.select(Screen::filter));
    let has_completed = store.select(Todos::has_completed);
    let links = Filter::LINKS.map(|(link, label, route)| {
        view! { <li><a href=route class:selected=move || filter.get() == link>{label}</a></li> }
    });
    view! {
        <footer class="footer">
            <span class="todo-count">
                <strong>{remaining}</strong>
                {move || if remaining.get() == 1 { " item left" } else { " items left" }}
            </span>
            <ul class="filters">{links}</ul>
            <Show when=move || has_completed.get()>
                <button class="clear-completed" on:click=move |_| store.dispatch(TodosAction::clear_completed())>
                    "Clear completed"
                </button>
            </Show>
        </footer>
    }
}
