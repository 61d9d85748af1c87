//! Small Dioxus pages, each for one shape of an app.

use crate::dioxus_page::{desk, fallback};
use crate::model::*;
use dioxus::prelude::*;
use slice_dioxus::query::use_suspense_query;
use slice_dioxus::{use_app_provider, use_store};

pub type App = fn() -> Element;

pub const CASES: [(&str, App); 5] = [
    ("new-boundary", || app(rsx! { NewBoundary {} })),
    ("new-child", || app(rsx! { SuspenseBoundary { fallback, NewChild {} } })),
    ("thunk-with-no-selector", || app(rsx! { Count {} SuspenseBoundary { fallback, Loader {} } })),
    ("argument-that-changes", || app(rsx! { ByCount {} SuspenseBoundary { fallback, Loader {} } })),
    ("argument-that-differs", || {
        let question = if cfg!(target_family = "wasm") { "second" } else { "first" };
        app(rsx! { SuspenseBoundary { fallback, Answer { question } } })
    }),
];

fn app(page: Element) -> Element {
    use_app_provider(|| setup(store(None), desk()));
    use_hook(dioxus::fullstack::commit_initial_chunk);
    page
}

#[component]
fn Answer(question: String) -> Element {
    let answer = use_suspense_query(DeskQuery::ask(&question))?.get();
    rsx! { b { {text(answer)} } }
}

#[component]
fn NewBoundary() -> Element {
    let mut is_open = use_signal(|| false);
    rsx! {
        Opener { onclick: move |_| is_open.set(true) }
        if is_open() { SuspenseBoundary { fallback, Answer { question: "first" } } }
    }
}

#[component]
fn NewChild() -> Element {
    let mut is_open = use_signal(|| false);
    rsx! {
        div {
            Opener { onclick: move |_| is_open.set(true) }
            if is_open() { Answer { question: "first" } }
        }
    }
}

/// A button that is there only once the page has hydrated.
#[component]
fn Opener(onclick: EventHandler<MouseEvent>) -> Element {
    let mut is_hydrated = use_signal(|| false);
    use_effect(move || is_hydrated.set(true));
    rsx! { if is_hydrated() { button { onclick } } }
}

#[component]
fn Count() -> Element {
    let count = use_store::<State>().select(Visit::note_count);
    rsx! { "{count}" }
}

#[component]
fn ByCount() -> Element {
    let count = use_store::<State>().select(Visit::note_count);
    let question = if count() == 0 { "first" } else { "second" };
    rsx! { SuspenseBoundary { fallback, Answer { question } } }
}

/// It runs the thunk after a query of its own, so that the parts before it have been sent.
#[component]
fn Loader() -> Element {
    let store = use_store::<State>();
    use_suspense_query(DeskQuery::ask("first"))?;
    use_server_future(move || {
        let run = store.run(VisitAction::load_notes(desk()));
        async { run.await.is_ok() }
    })?;
    rsx! {}
}
