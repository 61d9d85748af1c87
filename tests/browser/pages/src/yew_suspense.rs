//! Plays the story of `use_suspense_query` in Yew.

use crate::yew_trees::{next_task, until};
use slice_query::Client;
use slice_tests_ui_state::suspended::*;
use slice_yew::query::{use_client, use_suspense_query};
use slice_yew::use_scope;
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
    let row = price.is_ok().then(|| html! { <Row ..props.clone() /> });
    Ok(html! { <>{label(price)}{row}</> })
}

/// It indexes the data that its parent has waited for.
#[component]
fn Row(&Props { item, .. }: &Props) -> Html {
    let client = use_client::<Stall>();
    let cache = use_scope(client.scope().unwrap());
    cache.select(move |cache: &StallCache| cached_price(cache, item));
    html! {}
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
    (MISSES.get() > 0).then(|| "a row ran its selector without its data".into())
}
