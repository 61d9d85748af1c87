//! Opens the store in a browser, for the Leptos, Dioxus and Yew views.

use crate::{App, ScreenAction};
use gloo_events::EventListener;
use slice_runtime::{Store, devtools::DevTools};
use slice_web::LocalStorage;

/// A store that saves under `key`, follows the page's route, and shows in the DevTools extension.
pub fn open(key: &str) -> Store<App> {
    let (store, saver) =
        crate::open(LocalStorage::open(key), |builder| builder.devtools(DevTools::new(key)));
    if let Some(saver) = saver {
        saver.detach();
    }

    let window = web_sys::window().expect("this runs in a page");
    let location = window.location();
    let routed = store.clone();
    let navigate =
        move || routed.dispatch(ScreenAction::navigate(&location.hash().unwrap_or_default()));
    navigate();
    EventListener::new(&window, "hashchange", move |_| navigate()).forget();
    store
}
