//! Plays the story of an outage in Yew.

use crate::yew_trees::{next_task, until};
use slice_query::{Activity, Client};
use slice_tests_ui_state::outage::*;
use slice_yew::query::{use_client, use_mutation, use_query};
use slice_yew::use_scope;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use yew::prelude::*;

thread_local!(static HANDLES: RefCell<Option<Handles>> = const { RefCell::new(None) });

#[derive(PartialEq, Properties)]
struct Props {
    client: Client<Kiosk>,
}

#[component]
fn App(props: &Props) -> Html {
    html! {
        <ContextProvider<Client<Kiosk>> context={props.client.clone()}>
            <Status /><Price />
        </ContextProvider<Client<Kiosk>>>
    }
}

#[component]
fn Status() -> Html {
    let (price, reprice) = (use_query(KioskQuery::price()), use_mutation(KioskMutation::reprice));
    let client = use_client::<Kiosk>();
    let cache = use_scope(client.scope().unwrap());
    let text = status(price.state(), reprice.state(), cache.select(Activity::of::<Kiosk>));
    let own = price.clone();
    HANDLES.set(Some(Handles {
        fetch: Box::new(move || own.fetch()),
        restart: Box::new(move || price.restart()),
        reprice: Box::new(move |price| reprice.run(price)),
    }));
    html! { {text} }
}

#[component]
fn Price() -> Html {
    note_render(use_query(KioskQuery::price()).data());
    html! {}
}

/// Panics at the first scene after which the page shows something else than it should.
#[wasm_bindgen]
pub async fn yew_outage_story() -> bool {
    console_error_panic_hook::set_once();
    let (mut story, body) = (Story::open(), leptos::prelude::document().body().unwrap());
    yew::Renderer::<App>::with_props(Props { client: story.client.clone() }).render();
    until(|| HANDLES.with_borrow(Option::is_some)).await;
    let handles = HANDLES.take().unwrap();
    while let Some(expected) = story.play(&handles) {
        until(|| body.inner_text() == expected).await;
        next_task().await;
        story.check(&body.inner_text());
    }
    true
}
