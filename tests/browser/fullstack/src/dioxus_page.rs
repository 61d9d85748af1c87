use crate::model::*;
use dioxus::prelude::*;
use slice_dioxus::query::{use_client, use_client_provider, use_query, use_suspense_query};
use slice_dioxus::{use_app_provider, use_store, use_store_provider};
use slice_query::Client;
use std::sync::Arc;

fn visitor() -> Option<String> {
    #[cfg(feature = "ssr")]
    return dioxus::fullstack::FullstackContext::current()
        .map(|request| crate::backend::visitor_of(&request.parts_mut().headers));
    #[cfg(not(feature = "ssr"))]
    None
}

#[post("/dioxus-api/ask")]
async fn ask(question: String) -> Result<Result<String, Refusal>> {
    Ok(crate::backend::answer(|| visitor().unwrap_or_else(|| "no request".into()), question).await)
}

pub fn desk() -> Desk {
    Desk(Arc::new(|question| {
        Box::pin(async {
            ask(question).await.map_err(|error| Refusal::Unreachable(error.to_string()))?
        })
    }))
}

pub fn app() -> Element {
    let store = use_app_provider(|| setup(store(visitor()), desk()));
    use_hook(|| {
        store.dispatch(VisitAction::viewed());
        // As the router does, which lets a streaming server send the first part.
        dioxus::fullstack::commit_initial_chunk();
    });
    rsx! {
        Heading {}
        Notes { id: "early" }
        Queries {}
        SuspenseBoundary { fallback, LoadedNotes {} }
    }
}

pub fn plain_app() -> Element {
    let store = use_store_provider(|| store(visitor()));
    use_client_provider(|| Client::new(store.scope(), desk(), config()));
    use_hook(dioxus::fullstack::commit_initial_chunk);
    rsx! { Queries {} }
}

#[component]
fn Heading() -> Element {
    let store = use_store::<State>();
    let heading = store.select(Visit::heading);
    rsx! {
        h1 { "{heading}" }
        button { id: "toggle", onclick: move |_| store.dispatch(ThemeAction::toggle()), Shade {} }
    }
}

#[component]
fn Shade() -> Element {
    match use_store::<State>().select(Theme::is_dark)() {
        true => rsx! { b { "dark" } },
        false => rsx! { i { "light" } },
    }
}

#[component]
fn Notes(id: &'static str) -> Element {
    let count = use_store::<State>().select(Visit::note_count);
    rsx! { ul { id, for index in 0..count() { Note { key: "{index}", index } } } }
}

#[component]
fn Note(index: usize) -> Element {
    let note = use_store::<State>().select(move |visit: &Visit| visit.note(index));
    rsx! { li { "{note}" } }
}

#[component]
fn LoadedNotes() -> Element {
    let store = use_store::<State>();
    use_server_future(move || {
        let run = store.run(VisitAction::load_notes(desk()));
        async { run.await.is_ok() }
    })?;
    rsx! { Notes { id: "late" } p { id: "late-shade", Shade {} } }
}

#[component]
fn Queries() -> Element {
    let client = use_client::<Desk>();
    rsx! {
        p { id: "glance", Glance {} }
        button { id: "invalidate", onclick: move |_| client.invalidate(["greeting".into()]), "Ask again" }
        SuspenseBoundary { fallback, Greeting {} }
        SuspenseBoundary { fallback, Time {} }
        SuspenseBoundary { fallback, Hours { id: "hours" } }
    }
}

#[component]
fn Greeting() -> Element {
    let greeting = use_suspense_query(DeskQuery::ask("greeting"))?.get();
    let reply = use_suspense_query(DeskQuery::ask("reply"))?.get();
    rsx! {
        p { id: "greeting", {text(greeting)} }
        p { id: "late-glance", Glance {} }
        p { id: "reply", {text(reply)} }
        Hours { id: "hours-again" }
    }
}

#[component]
fn Time() -> Element {
    let retried = use_suspense_query(DeskQuery::retried())?.get();
    let time = use_suspense_query(DeskQuery::time())?;
    rsx! {
        p { id: "retried", {text(retried)} }
        p { id: "time", {text(time.get())} if time.state().is_fetching { i { "…" } } }
    }
}

#[component]
fn Hours(id: &'static str) -> Element {
    let hours = use_suspense_query(DeskQuery::ask("hours"))?.get();
    rsx! { p { id, {text(hours)} } }
}

/// It does not wait for a query that another part of the page waits for.
#[component]
fn Glance() -> Element {
    match use_query(DeskQuery::ask("greeting")).state().data {
        Some(greeting) => rsx! { b { "{greeting}" } },
        None => rsx! { i { "not yet" } },
    }
}

pub fn fallback(_: SuspenseContext) -> Element {
    rsx! { s { "waiting" } }
}
