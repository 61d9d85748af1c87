//! Provides a full-stack app's store, and carries its state to the browser in the stream that
//! Leptos uses for its own resources.

use crate::hydration::{Hydration, Moment};
use crate::query::Deferred;
use crate::reactive::{has_effects, is_server, lock, use_context};
use crate::{UseStore, provide_store};
use reactive_graph::computed::suspense::SuspenseContext;
use reactive_graph::owner::{Owner, on_cleanup, provide_context};
use slice_fullstack::AppSetup;
use slice_fullstack::page::{Page, Site};
use slice_runtime::Slice;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// Provides a store and its query clients, for a page that a server renders and a browser hydrates
/// (feature `fullstack`). Call it at the top of the root component, which both sides run.
/// [`AppSetup`] says which APIs there are, and which slices go to the browser.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Clone, serde::Serialize, serde::Deserialize)] struct Session { user: String }
/// # #[slice] impl Session {}
/// # #[combine] #[derive(Clone)] struct App { session: Session }
/// # fn initial_state() -> App { App { session: Session { user: "guest".into() } } }
/// # let owner = reactive_graph::owner::Owner::new();
/// # owner.set();
/// use slice_leptos::{AppSetup, provide_app, use_store};
///
/// provide_app(AppSetup::new(Store::new(initial_state())).share(|app| &mut app.session));
///
/// // In any component below:
/// assert_eq!(use_store::<App>().read(|app| app.session.user.clone()), "guest");
/// ```
///
/// On a server, the store's tasks run in the request's context, and end with the response.
pub fn provide_app<S: Slice + Clone + Send + Sync>(setup: AppSetup<S>) -> UseStore<S> {
    let (store, page) = setup.__into_page();
    let handle = provide_store(store);
    provide_context(PageHandle::carry(page));
    handle
}

/// The form in which a [`Page`] is put in a context. It drops the page when the request ends, even
/// if Leptos leaks the owner that has the context.
#[derive(Clone)]
pub(crate) struct PageHandle {
    /// This must not be a `StoredValue`. Leptos may write a response's data with the stored values
    /// of another request in place, and would find that visitor's page.
    page: Arc<Mutex<Option<Open>>>,
    pub(crate) deferred: Deferred,
}

struct Open {
    page: Page,
    kept: Vec<Box<dyn Send>>,
}

impl PageHandle {
    /// On a server, arranges for `page` to be written after all its HTML. In a browser, reads what
    /// the server wrote.
    pub(crate) fn carry(page: Page) -> Self {
        let open = Open { page: page.clone(), kept: Vec::new() };
        let handle = Self { page: Arc::new(Mutex::new(Some(open))), deferred: Deferred::default() };
        let (cell, is_server) = (handle.page.clone(), is_server());
        on_cleanup(move || {
            let open = lock(&cell).take();
            if is_server && let Some(open) = open {
                open.page.end_request();
            }
        });
        let stream = Owner::current_shared_context().map(|context| (context.next_id(), context));
        match (stream, Hydration::current()) {
            (Some((id, context)), _) if !context.is_browser() => {
                // Nothing outside an island is hydrated.
                if context.get_is_hydrating() {
                    let is_queued = Arc::new(AtomicBool::new(false));
                    let (own, context) = (handle.clone(), Arc::downgrade(&context));
                    let send = move || {
                        if let Some(context) = context.upgrade()
                            && !is_queued.swap(true, SeqCst)
                        {
                            let json = own.clone().write(is_queued.clone());
                            context.write_async(id.clone(), Box::pin(json));
                        }
                    };
                    send();
                    // A resource that no boundary waits for may run a thunk after the last HTML has
                    // gone. The response stays open for that resource, so the page is written again
                    // after each change, and the browser keeps the last copy.
                    let changes = page.on_change(send);
                    on_cleanup(move || drop(changes));
                }
            }
            (Some((id, context)), Some(hydration)) => {
                if let Some(json) = context.read_data(&id) {
                    page.read(&json);
                }
                let own = page.clone();
                hydration.at(Moment::CatchUp, move || own.catch_up());
                hydration.at(Moment::Restore, move || page.start());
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

    /// Serialises the page. `is_queued` stays set until that is done, since Leptos has its queue
    /// locked meanwhile, and a change must not try to add to it.
    async fn write(self, is_queued: Arc<AtomicBool>) -> String {
        let Some(page) = self.get() else { return String::new() };
        let (version, json) = (page.version(), page.write());
        is_queued.store(false, SeqCst);
        // Another thread may have changed the state while nothing could be queued.
        if page.version() == version { json } else { page.write() }
    }

    /// Returns the page of the nearest [`provide_app`].
    pub(crate) fn of_app() -> Option<Self> {
        use_context()
    }

    pub(crate) fn get(&self) -> Option<Page> {
        Some(lock(&self.page).as_ref()?.page.clone())
    }

    /// Drops `value` when the page ends.
    pub(crate) fn keep(&self, value: impl Send + 'static) {
        if let Some(open) = &mut *lock(&self.page) {
            open.kept.push(Box::new(value));
        }
    }
}

/// Returns the site under which a read is recorded. A read under a suspense boundary gets a site of
/// its own, since a server renders it later and may see another state.
pub(crate) fn site_of_read(site: Site) -> Site {
    if use_context::<SuspenseContext>().is_some() { site.under_suspense() } else { site }
}
