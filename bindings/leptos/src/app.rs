//! Sets a page up, and carries its state in the same stream as Leptos's own resources.

use crate::hydration::{Hydration, Moment};
use crate::query::Deferred;
use crate::reactive::{has_effects, is_server, lock, use_context};
use crate::{UseStore, provide_store};
use reactive_graph::computed::suspense::SuspenseContext;
use reactive_graph::owner::{Owner, on_cleanup, provide_context};
use slice_fullstack::AppSetup;
use slice_fullstack::page::{Page, Site};
use slice_runtime::Slice;
use std::sync::{Arc, Mutex};

/// Provides a store and its query clients, for a page that a server renders and a browser hydrates
/// (feature `fullstack`). Call it at the top of the root component, which both sides run.
///
/// ```no_run
/// # use slice_runtime::{Store, combine};
/// # struct Shop;
/// # #[slice_query::api(serde)] impl Shop {
/// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
/// # }
/// # #[combine] #[derive(Clone, Default)] struct App { shop: ShopCache }
/// use slice_leptos::{AppSetup, provide_app};
///
/// let store = provide_app(AppSetup::new(Store::new(App::default())).api(Shop));
/// ```
///
/// On a server, the store's tasks run in the request's context, and end with the response.
pub fn provide_app<S: Slice + Clone + Send + Sync>(setup: AppSetup<S>) -> UseStore<S> {
    let (store, page) = setup.__into_page();
    let handle = provide_store(store.clone());
    if is_server() {
        let store = store.downgrade();
        on_cleanup(move || {
            if let Some(store) = store.upgrade() {
                store.abort_runs();
            }
        });
    }
    provide_context(PageHandle::carry(page));
    handle
}

/// A page in a context. It is let go when the request ends, even if Leptos leaks the owner whose
/// context this is.
#[derive(Clone)]
pub(crate) struct PageHandle {
    /// This must not be a `StoredValue`. Leptos may write a response's data with the stored values of
    /// another request in place, and would find that visitor's page.
    page: Arc<Mutex<Option<Page>>>,
    pub(crate) deferred: Deferred,
}

impl PageHandle {
    /// Has a server write `page` after all its HTML, or has a browser read it.
    pub(crate) fn carry(page: Page) -> Self {
        let handle =
            Self { page: Arc::new(Mutex::new(Some(page.clone()))), deferred: Deferred::default() };
        let cell = handle.page.clone();
        on_cleanup(move || {
            let page = lock(&cell).take();
            drop(page);
        });
        let stream = Owner::current_shared_context().map(|context| (context.next_id(), context));
        match (stream, Hydration::current()) {
            (Some((id, context)), _) if !context.is_browser() => {
                // Nothing outside an island is hydrated.
                if context.get_is_hydrating() {
                    let page = handle.clone();
                    let json =
                        async move { page.get().map_or_else(|| "{}".into(), |page| page.write()) };
                    context.write_async(id, Box::pin(json));
                }
            }
            (Some((id, context)), Some(hydration)) => {
                if let Some(json) = context.read_data(&id) {
                    page.read(&json);
                }
                let steps: [(_, fn(&Page)); 3] = [
                    (Moment::FirstPassEnded, Page::end_first_pass),
                    (Moment::CatchUp, Page::catch_up),
                    (Moment::Start, Page::start),
                ];
                for (moment, step) in steps {
                    let page = page.clone();
                    hydration.at(moment, move || step(&page));
                }
            }
            _ => {
                page.catch_up();
                if cfg!(target_family = "wasm") || has_effects() {
                    page.start();
                }
            }
        }
        handle
    }

    /// That of the nearest [`provide_app`].
    pub(crate) fn of_app() -> Option<Self> {
        use_context()
    }

    pub(crate) fn get(&self) -> Option<Page> {
        lock(&self.page).clone()
    }
}

/// The site of a read by the current component or effect.
pub(crate) fn site_of_read(site: Site) -> Site {
    if use_context::<SuspenseContext>().is_some() { site.under_suspense() } else { site }
}
