//! Provides a full-stack app's store, and carries its state to the browser as Yew's prepared state.
//!
//! Yew writes that after a component's children, so the provider's covers all that they rendered.

use crate::StoreProvider;
use slice_fullstack::{AppSetup, page::Page};
use slice_runtime::{Slice, Store};
use std::cell::Cell;
use yew::prelude::*;

/// The props of an [`AppProvider`], which `html!` fills in from the element's attributes.
#[derive(Properties)]
pub struct AppProviderProps<S: Slice> {
    /// Makes the set-up. It is called once, when the provider is made.
    pub setup: Callback<(), AppSetup<S>>,
    /// The components that may use the store and its clients.
    #[prop_or_default]
    pub children: Html,
}

impl<S: Slice> PartialEq for AppProviderProps<S> {
    fn eq(&self, other: &Self) -> bool {
        self.children == other.children
    }
}

/// Provides a store and its query clients, for a page that a server renders and a browser hydrates
/// (feature `fullstack`). Put it at the top of the root component, outside any `Suspense`.
/// [`AppSetup`] says which APIs there are, and which slices go to the browser.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Clone, serde::Serialize, serde::Deserialize)] struct Session { user: String }
/// # #[slice] impl Session {}
/// # #[combine] #[derive(Clone)] struct App { session: Session }
/// # fn initial_state() -> App { App { session: Session { user: "guest".into() } } }
/// # #[component] fn Routes() -> Html { html! {} }
/// use slice_yew::{AppProvider, AppSetup};
/// use yew::prelude::*;
///
/// #[component]
/// fn Root() -> Html {
///     let setup = |()| AppSetup::new(Store::new(initial_state())).share(|app| &mut app.session);
///     html! { <AppProvider<App> {setup}><Routes /></AppProvider<App>> }
/// }
///
/// # let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
/// # tokio::task::LocalSet::new().block_on(&runtime, async {
/// // The server's HTML carries the shared slice to the browser.
/// let html = yew::LocalServerRenderer::<Root>::new().render().await;
/// assert!(html.contains(r#"{"user":"guest"}"#));
/// # });
/// ```
///
/// On a server, the store's thunks end when the page has been rendered.
pub struct AppProvider<S: Slice> {
    store: Store<S>,
    page: Page,
    has_viewed: Cell<bool>,
    is_on_screen: bool,
}

impl<S: Slice + Clone + Send + Sync> Component for AppProvider<S> {
    type Message = ();
    type Properties = AppProviderProps<S>;

    fn create(context: &Context<Self>) -> Self {
        let (store, page) = context.props().setup.emit(()).__into_page();
        if let Some(json) = context.prepared_state() {
            page.read(json);
        }
        Self { store, page, has_viewed: Cell::new(false), is_on_screen: false }
    }

    fn view(&self, context: &Context<Self>) -> Html {
        // Yew renders a hydrated component a second time, after the first pass and before any
        // effect. That is the moment to give the store the server's last state.
        if self.has_viewed.replace(true) && !self.is_on_screen {
            self.page.catch_up();
        }
        html! {
            <ContextProvider<Page> context={self.page.clone()}>
                <StoreProvider<S> store={self.store.clone()}>
                    {context.props().children.clone()}
                </StoreProvider<S>>
            </ContextProvider<Page>>
        }
    }

    fn rendered(&mut self, _: &Context<Self>, is_first: bool) {
        if is_first {
            self.is_on_screen = true;
            self.page.end_first_pass();
            self.page.begin_late_parts();
            self.page.start();
        }
    }

    fn prepare_state(&self) -> Option<String> {
        Some(self.page.write())
    }

    fn destroy(&mut self, _: &Context<Self>) {
        // A provider that goes without having been on screen was on a server, and its request is
        // over.
        if !self.is_on_screen {
            self.page.end_request();
        }
    }
}
