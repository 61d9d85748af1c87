use crate::model::*;
use leptos::either::Either;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use slice_leptos::query::{provide_client, use_client, use_query, use_suspense_query};
use slice_leptos::{provide_app, provide_store, use_store};
use slice_query::Client;
use std::sync::Arc;

fn visitor() -> Option<String> {
    #[cfg(feature = "ssr")]
    return use_context::<axum::http::request::Parts>()
        .map(|request| crate::backend::visitor_of(&request.headers));
    #[cfg(not(feature = "ssr"))]
    None
}

#[server(prefix = "/leptos-api", input = Json)]
async fn ask(question: String) -> Result<Result<String, Refusal>, ServerFnError> {
    Ok(crate::backend::answer(|| visitor().unwrap_or_else(|| "no request".into()), question).await)
}

pub fn desk() -> Desk {
    Desk(Arc::new(|question| {
        Box::pin(async {
            ask(question).await.map_err(|error| Refusal::Unreachable(error.to_string()))?
        })
    }))
}

pub fn app(is_plain: bool) -> AnyView {
    let store = store(visitor());
    if is_plain {
        provide_client(Client::new(provide_store(store).scope(), desk(), config()));
        return view! { <Queries /> }.into_any();
    }
    provide_app(setup(store, desk())).dispatch(VisitAction::viewed());
    view! { <Heading /><Notes id="early" /><Queries /><LoadedNotes /> }.into_any()
}

#[component]
fn Heading() -> impl IntoView {
    let store = use_store::<State>();
    view! {
        <h1>{store.select(Visit::heading)}</h1>
        <button id="toggle" on:click=move |_| store.dispatch(ThemeAction::toggle())><Shade /></button>
    }
}

#[component]
fn Shade() -> impl IntoView {
    let is_dark = use_store::<State>().select(Theme::is_dark);
    move || {
        if is_dark.get() {
            Either::Left(view! { <b>"dark"</b> })
        } else {
            Either::Right(view! { <i>"light"</i> })
        }
    }
}

#[component]
fn Notes(id: &'static str) -> impl IntoView {
    let store = use_store::<State>();
    let count = store.select(Visit::note_count);
    view! {
        <ul id=id>
            <For each=move || 0..count.get() key=|index| *index let:index>
                <li>{store.select(move |visit: &Visit| visit.note(index))}</li>
            </For>
        </ul>
    }
}

pub fn load_notes() -> Resource<bool> {
    let store = use_store::<State>();
    Resource::new(
        || (),
        move |()| {
            let run = store.run(VisitAction::load_notes(desk()));
            #[cfg(target_family = "wasm")]
            let run = leptos::__reexports::send_wrapper::SendWrapper::new(run);
            async { run.await.is_ok() }
        },
    )
}

#[component]
fn LoadedNotes() -> impl IntoView {
    let loaded = load_notes();
    view! {
        <Suspense fallback=fallback>
            {move || loaded.get().map(|_| view! { <Notes id="late" /><p id="late-shade"><Shade /></p> })}
        </Suspense>
    }
}

#[component]
fn Queries() -> impl IntoView {
    let client = use_client::<Desk>();
    let greeting = use_suspense_query(|| DeskQuery::ask("greeting")).blocking();
    // It can be asked only once the greeting has come, and its boundary does not read that.
    let reply = use_suspense_query(move || greeting.get()?.ok().map(|_| DeskQuery::ask("reply")));
    let (time, retried) =
        (use_suspense_query(DeskQuery::time), use_suspense_query(DeskQuery::retried));
    view! {
        <p id="glance"><Glance /></p>
        <button id="invalidate" on:click=move |_| client.invalidate(["greeting".into()])>"Ask again"</button>
        <Suspense fallback=fallback>
            <p id="greeting">{move || greeting.get().map(text)}</p>
            <p id="late-glance"><Glance /></p>
        </Suspense>
        <Suspense fallback=fallback><p id="reply">{move || reply.get().map(text)}</p></Suspense>
        <Suspense fallback=fallback><p id="retried">{Suspend::new(async move { text(retried.await) })}</p>{move || time.get().map(drop)}</Suspense>
        <Transition fallback=fallback>
            <p id="time">
                {move || time.get().map(text)}
                {move || time.state().is_fetching.then(|| view! { <i>"…"</i> })}
            </p>
        </Transition>
        <Suspense fallback=fallback>
            <Hours id="hours" />
            // This makes the hook anew each time that it runs.
            {move || reply.get().map(|_| view! { <Hours id="hours-again" /> })}
        </Suspense>
    }
}

#[component]
fn Hours(id: &'static str) -> impl IntoView {
    let hours = use_suspense_query(|| DeskQuery::ask("hours"));
    view! { <p id=id>{move || hours.get().map(text)}</p> }
}

/// It does not wait for a query that another part of the page waits for.
#[component]
fn Glance() -> impl IntoView {
    let greeting = use_query(|| DeskQuery::ask("greeting"));
    move || match greeting.state().data {
        Some(greeting) => Either::Left(view! { <b>{greeting.to_string()}</b> }),
        None => Either::Right(view! { <i>"not yet"</i> }),
    }
}

fn fallback() -> impl IntoView {
    view! { <s>"waiting"</s> }
}
