//! Small Leptos pages, each for one shape of an app.

use crate::leptos_page::{desk, load_notes};
use crate::model::*;
use leptos::prelude::*;
use leptos_router::components::{Route, Router, Routes};
use leptos_router::{Lazy, LazyRoute, path};
use slice_leptos::query::{use_client, use_suspense_query};
use slice_leptos::{provide_app, use_store};

pub fn case(name: &str) -> AnyView {
    provide_app(setup(store(None), desk()));
    match name {
        "child-under-show" => child_under_show().into_any(),
        "child-that-is-not-kept" => child_that_is_not_kept().into_any(),
        "memo-above-the-boundary" => memo_above_the_boundary().into_any(),
        "argument-from-the-browser" => argument_from_the_browser().into_any(),
        "thunk-with-no-boundary" => thunk_with_no_boundary().into_any(),
        "prefetch" => prefetch().into_any(),
        "lazy-route" => lazy_route().into_any(),
        _ => panic!("there is no case {name}"),
    }
}

#[component]
fn Answer(question: &'static str) -> impl IntoView {
    let answer = use_suspense_query(move || DeskQuery::ask(question));
    move || answer.get().map(|answer| view! { <b>{text(answer)}</b> })
}

fn child_under_show() -> impl IntoView {
    let first = use_suspense_query(|| DeskQuery::ask("first"));
    view! {
        <Suspense><Show when=move || first.get().is_some()><Answer question="second" /></Show></Suspense>
    }
}

fn child_that_is_not_kept() -> impl IntoView {
    let first = use_suspense_query(|| DeskQuery::ask("first"));
    let child = || {
        let second = use_suspense_query(DeskQuery::unkept);
        view! { <b>{move || second.get().map(text)}</b> }
    };
    view! { <Suspense>{move || first.get().map(|_| child())}</Suspense> }
}

fn memo_above_the_boundary() -> impl IntoView {
    let first = use_suspense_query(|| DeskQuery::ask("first"));
    let memo = Memo::new(move |_| first.get().map(text));
    view! { <Suspense>{move || first.get().map(drop)}{move || memo.get().map(|text| view! { <b>{text}</b> })}</Suspense> }
}

fn argument_from_the_browser() -> impl IntoView {
    let question = LocalResource::new(|| async { "first" });
    let first = use_suspense_query(move || question.get().map(DeskQuery::ask));
    let second = use_suspense_query(move || first.get().map(|_| DeskQuery::ask("second")));
    view! {
        <Suspense>{move || first.get().map(text)}</Suspense>
        <Suspense>{move || Suspend::new(async move { text(second.await) })}</Suspense>
    }
}

fn thunk_with_no_boundary() -> impl IntoView {
    load_notes();
    use_store::<State>().select(Visit::note_count)
}

fn prefetch() -> impl IntoView {
    use_client::<Desk>().prefetch(DeskQuery::ask("first"));
    view! { <Suspense><Answer question="first" /></Suspense> }
}

/// Its effect changes a shared slice and a restored one, as soon as it has hydrated.
struct LateRoute;

impl LazyRoute for LateRoute {
    fn data() -> Self {
        Self
    }

    async fn view(_: Self) -> AnyView {
        let (store, notes) = (use_store::<State>(), load_notes());
        Effect::new(move || {
            store.dispatch(VisitAction::viewed());
            store.dispatch(ThemeAction::toggle());
        });
        let (heading, is_dark) = (store.select(Visit::heading), store.select(Theme::is_dark));
        view! { <Suspense>{move || notes.get().map(|_| view! { <p>{heading}", "{is_dark}</p> })}</Suspense> }
            .into_any()
    }

    /// This stands for the download of its wasm.
    #[cfg(target_family = "wasm")]
    async fn preload() {
        gloo_timers::future::TimeoutFuture::new(1).await;
    }
}

fn lazy_route() -> impl IntoView {
    view! {
        <Router>
            <Routes fallback=|| ()><Route path=path!("/*any") view={Lazy::<LateRoute>::new()} /></Routes>
        </Router>
    }
}
