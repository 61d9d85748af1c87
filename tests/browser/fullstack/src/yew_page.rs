use crate::model::*;
use slice_query::Client;
use slice_yew::query::{use_client, use_query, use_suspense_query};
use slice_yew::{AppProvider, use_store};
use std::sync::Arc;
use yew::prelude::*;
use yew::suspense::use_future;

/// Yew has no request context, so the API holds its visitor.
#[cfg(feature = "ssr")]
fn desk(visitor: &str) -> Desk {
    let visitor = visitor.to_owned();
    Desk(Arc::new(move |question| {
        let visitor = visitor.clone();
        Box::pin(crate::backend::answer(move || visitor.clone(), question))
    }))
}

#[cfg(not(feature = "ssr"))]
fn desk(_: &str) -> Desk {
    Desk(Arc::new(|question| {
        Box::pin(async move {
            let request = gloo_net::http::Request::post(&format!("/yew-api/{question}"));
            request.send().await.unwrap().json().await.unwrap()
        })
    }))
}

#[derive(Clone, PartialEq, Properties)]
pub struct Props {
    pub visitor: String,
    pub is_plain: bool,
}

#[component]
pub fn App(props: &Props) -> Html {
    let visitor = props.visitor.clone();
    if props.is_plain {
        return html! { <Plain ..props.clone() /> };
    }
    let setup = move |()| setup(store(Some(visitor.clone())), desk(&visitor));
    html! {
        <AppProvider<State> {setup}>
            <Heading />
            <Notes id="early" />
            <p id="glance"><Glance /></p>
            <Queries is_plain=false />
            <Suspense fallback={fallback()}><LoadedNotes ..props.clone() /></Suspense>
        </AppProvider<State>>
    }
}

#[component]
fn Plain(Props { visitor, .. }: &Props) -> Html {
    let client = use_memo((), |()| {
        Client::new(store(Some(visitor.clone())).scope(), desk(visitor), config())
    });
    html! {
        <ContextProvider<Client<Desk>> context={(*client).clone()}>
            <Queries is_plain=true />
        </ContextProvider<Client<Desk>>>
    }
}

#[component]
fn Heading() -> Html {
    let store = use_store::<State>();
    use_memo((), |()| store.dispatch(VisitAction::viewed()));
    html! {
        <>
            <h1>{store.select(Visit::heading)}</h1>
            <button id="toggle" onclick={store.callback(|_| ThemeAction::toggle())}><Shade /></button>
        </>
    }
}

#[component]
fn Shade() -> Html {
    match use_store::<State>().select(Theme::is_dark) {
        true => html! { <b>{"dark"}</b> },
        false => html! { <i>{"light"}</i> },
    }
}

#[derive(PartialEq, Properties)]
struct IdProps {
    id: &'static str,
}

#[component]
fn Notes(&IdProps { id }: &IdProps) -> Html {
    let count = use_store::<State>().select(Visit::note_count);
    html! { <ul {id}>for index in 0..count { <Note key={index} {index} /> }</ul> }
}

#[derive(PartialEq, Properties)]
struct NoteProps {
    index: usize,
}

#[component]
fn Note(&NoteProps { index }: &NoteProps) -> Html {
    let note = use_store::<State>().select(move |visit: &Visit| visit.note(index));
    html! { <li>{note}</li> }
}

/// The server waits for a thunk. The browser waits for something else, and so hydrates it late.
#[component]
fn LoadedNotes(Props { visitor, .. }: &Props) -> HtmlResult {
    let (store, desk) = (use_store::<State>(), desk(visitor));
    use_future(|| async move {
        match cfg!(feature = "ssr") {
            true => _ = store.run(VisitAction::load_notes(desk)).await,
            false => _ = desk.0("late".into()).await,
        }
    })?;
    Ok(html! { <><Notes id="late" /><p id="late-shade"><Shade /></p></> })
}

#[derive(Clone, PartialEq, Properties)]
struct QueriesProps {
    is_plain: bool,
}

#[component]
fn Queries(props: &QueriesProps) -> Html {
    let client = use_client::<Desk>();
    html! {
        <>
            <button id="invalidate" onclick={move |_| client.invalidate(["greeting".into()])}>{"Ask again"}</button>
            <Suspense fallback={fallback()}><Greeting ..props.clone() /></Suspense>
            <Suspense fallback={fallback()}><Time /></Suspense>
            <Suspense fallback={fallback()}><Hours id="hours" /></Suspense>
        </>
    }
}

#[component]
fn Greeting(props: &QueriesProps) -> HtmlResult {
    let greeting = use_suspense_query(DeskQuery::ask("greeting"))?.get();
    let reply = use_suspense_query(DeskQuery::ask("reply"))?.get();
    Ok(html! {
        <>
            <p id="greeting">{text(greeting)}</p>
            // Without a page, only a hook that waits can send what it showed.
            if !props.is_plain { <p id="late-glance"><Glance /></p> }
            <p id="reply">{text(reply)}</p>
            <Hours id="hours-again" />
        </>
    })
}

#[component]
fn Time() -> HtmlResult {
    let retried = use_suspense_query(DeskQuery::retried())?.get();
    let time = use_suspense_query(DeskQuery::time())?;
    Ok(html! {
        <>
            <p id="retried">{text(retried)}</p>
            <p id="time">{text(time.get())} if time.state().is_fetching { <i>{"…"}</i> }</p>
        </>
    })
}

#[component]
fn Hours(&IdProps { id }: &IdProps) -> HtmlResult {
    let hours = use_suspense_query(DeskQuery::ask("hours"))?.get();
    Ok(html! { <p {id}>{text(hours)}</p> })
}

/// It does not wait for a query that another part of the page waits for.
#[component]
fn Glance() -> Html {
    match use_query(DeskQuery::ask("greeting")).state().data {
        Some(greeting) => html! { <b>{greeting.to_string()}</b> },
        None => html! { <i>{"not yet"}</i> },
    }
}

fn fallback() -> Html {
    html! { <s>{"waiting"}</s> }
}
