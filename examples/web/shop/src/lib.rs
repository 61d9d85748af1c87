//! A tea shop on Leptos and axum. A visitor can browse, fill a basket, log in, and keep a private
//! note on each tea.
//!
//! The server and the browser both run [`App`]. Start reading there, and then in `api.rs`.

mod api;
#[cfg(feature = "ssr")]
pub mod database;
mod model;
mod pages;
mod server_functions;
mod state;

use api::Shop;
use leptos::prelude::*;
use leptos_meta::{Title, provide_meta_context};
use leptos_router::components::{Route, Router, Routes};
use leptos_router::{SsrMode, path};
use pages::{Header, NotFound, TeaList, TeaPage};
use slice_leptos::{AppSetup, provide_app};
use slice_runtime::{Store, persist::Schema};
use state::{BasketAction, State};

#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    provide_app(AppSetup::new(Store::new(State::default())).api(Shop).restore(
        "basket",
        Schema::default,
        BasketAction::restored,
    ));

    view! {
        <Title text="Tea shop" />
        <Router>
            <Header />
            <main>
                <Routes fallback=NotFound>
                    <Route path=path!("/") view=TeaList />
                    // Its title and its status code depend on its data, so it is not streamed.
                    <Route path=path!("/teas/:id") view=TeaPage ssr=SsrMode::Async />
                </Routes>
            </main>
        </Router>
    }
}

#[cfg(feature = "hydrate")]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    console_error_panic_hook::set_once();
    leptos::mount::hydrate_body(App);
}
