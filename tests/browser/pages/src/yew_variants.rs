//! A Yew component that is drawn from one variant of an enum.

use crate::yew_trees::until;
use slice_runtime::Scope;
use slice_tests_ui_state::pages::*;
use slice_yew::use_scope;
use wasm_bindgen::prelude::*;
use yew::prelude::*;

#[derive(PartialEq, Properties)]
struct AppProps {
    page: Scope<Page>,
}

#[component]
fn App(AppProps { page }: &AppProps) -> Html {
    let is_home = use_scope(page.clone()).select(Page::is_home);
    html! { if is_home { <HomePage home={page.scope_at(PageFields::home())} /> } else { {"away"} } }
}

#[derive(PartialEq, Properties)]
struct HomeProps {
    home: Scope<Home>,
}

#[component]
fn HomePage(HomeProps { home }: &HomeProps) -> Html {
    let count = use_scope(home.clone()).select(Home::count);
    html! { {count} }
}

/// What first goes wrong as the variant comes and goes.
#[wasm_bindgen]
pub async fn yew_variant_fault() -> Option<String> {
    console_error_panic_hook::set_once();
    let (store, body) = (store(), leptos::prelude::document().body().unwrap());
    let shown = || body.text_content().unwrap();
    let _app = yew::Renderer::<App>::with_props(AppProps { page: store.clone().into() }).render();
    until(|| shown() == "0").await;
    for (actions, expected) in story() {
        actions.into_iter().for_each(|action| store.dispatch(action));
        until(|| shown() == expected).await;
        if shown() != expected {
            return Some(format!("{} in place of {expected}", shown()));
        }
    }
    None
}
