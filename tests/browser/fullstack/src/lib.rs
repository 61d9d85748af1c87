//! One page in each framework, for a server to render and a browser to hydrate.
//!
//! Whatever may differ between the two sides is drawn with another element, which a framework cannot
//! hydrate by mistake. A page is *plain* if it uses only the providers that take a ready client.

#![cfg(any(target_family = "wasm", feature = "ssr"))]

#[cfg(feature = "ssr")]
pub mod backend;
#[cfg(any(feature = "ssr", feature = "dioxus-page"))]
pub mod dioxus_cases;
#[cfg(any(feature = "ssr", feature = "dioxus-page"))]
pub mod dioxus_page;
#[cfg(not(feature = "dioxus-page"))]
pub mod leptos_cases;
#[cfg(not(feature = "dioxus-page"))]
pub mod leptos_page;
pub mod model;
#[cfg(feature = "ssr")]
pub mod routes;
#[cfg(not(feature = "dioxus-page"))]
pub mod yew_page;

#[cfg(all(target_family = "wasm", feature = "dioxus-page"))]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate(_framework: &str, is_plain: bool) {
    console_error_panic_hook::set_once();
    let app = if is_plain { dioxus_page::plain_app } else { dioxus_page::app };
    dioxus::LaunchBuilder::web().launch(app);
}

#[cfg(all(target_family = "wasm", not(feature = "dioxus-page")))]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate(framework: &str, is_plain: bool) {
    use wasm_bindgen::JsCast;

    console_error_panic_hook::set_once();
    let root = leptos::prelude::document().get_element_by_id("main").unwrap();
    if framework == "leptos" {
        leptos::mount::hydrate_from(root.unchecked_into(), move || leptos_page::app(is_plain))
            .forget();
    } else {
        let props = yew_page::Props { visitor: String::new(), is_plain };
        yew::Renderer::<yew_page::App>::with_root_and_props(root, props).hydrate();
    }
}

#[cfg(target_family = "wasm")]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate_case(name: String) {
    console_error_panic_hook::set_once();
    #[cfg(feature = "dioxus-page")]
    {
        let (_, app) = dioxus_cases::CASES.into_iter().find(|(case, _)| *case == name).unwrap();
        dioxus::LaunchBuilder::web().launch(app);
    }
    #[cfg(not(feature = "dioxus-page"))]
    leptos::mount::hydrate_lazy(move || leptos_cases::case(&name));
}

/// The manual's page that needs the three frameworks to compile.
#[cfg(doctest)]
#[doc = include_str!("../../../../docs/fullstack.md")]
struct Manual;
