//! Plays the story of `use_suspense_query` in Yew.

use crate::yew_trees::{next_task, until};
use slice_query::Client;
use slice_tests_ui_state::suspended::{Page, STORY, Stall, StallQuery, label};
use slice_yew::query::use_suspense_query;
use wasm_bindgen::prelude::*;
use yew::prelude::*;

#[derive(Clone, PartialEq, Properties)]
struct Props {
    client: Client<Stall>,
    item: usize,
}

#[component]
fn App(props: &Props) -> Html {
    html! {
        <ContextProvider<Client<Stall>> context={props.client.clone()}>
            <Suspense fallback={html! { "waiting" }}><Price ..props.clone() /></Suspense>
        </ContextProvider<Client<Stall>>>
    }
}

#[component]
fn Price(props: &Props) -> HtmlResult {
    let price = use_suspense_query(StallQuery::price(props.item))?.get();
    Ok(html! { {label(price)} })
}

/// The first scene after which the page shows something else than it should.
#[wasm_bindgen]
pub async fn yew_suspense_story() -> Option<String> {
    let (page, body) = (Page::open(), leptos::prelude::document().body().unwrap());
    let props = |item| Props { client: page.client.clone(), item };
    let mut app = yew::Renderer::<App>::with_props(props(1)).render();
    for (number, (scene, expected)) in STORY.into_iter().enumerate() {
        next_task().await;
        page.play(scene, |item| app.update(props(item)));
        until(|| body.inner_text() == expected).await;
        if body.inner_text() != expected {
            return Some(format!("scene {number}: {:?}", body.inner_text()));
        }
    }
    None
}
