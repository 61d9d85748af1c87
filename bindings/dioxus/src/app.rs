//! Provides a full-stack app's store, and carries its state to the browser in Dioxus's hydration
//! data.
//!
//! The provider's data goes out with the first part of the page. If a shared slice changes after
//! that, the components that use the store in a later part carry the new value themselves.

use crate::own_runtime::use_own_runtime;
use crate::request::is_server;
use crate::{UseStore, provide};
use dioxus_core::{Runtime, ScopeId, SuspenseContext};
use dioxus_core::{provide_context, queue_effect, spawn_isomorphic, try_consume_context, use_hook};
use dioxus_fullstack_core::{SerializeContextEntry, is_hydrating, serialize_context};
use dioxus_signals::CopyValue;
use slice_fullstack::{AppSetup, page::Page};
use slice_runtime::store::{Shared, StoreCopy};
use slice_runtime::{Scope, Slice};
use std::{cell::Cell, panic::Location, rc::Rc};

/// A hook that provides a store and its query clients, for a page that a server renders and a
/// browser hydrates (feature `fullstack`). Call it first in the root component. [`AppSetup`] says
/// which APIs there are, and which slices go to the browser.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Clone, serde::Serialize, serde::Deserialize)] struct Session { user: String }
/// # #[slice] impl Session { fn user(&self) -> String { self.user.clone() } }
/// # #[combine] #[derive(Clone)] struct App { session: Session }
/// # fn initial_state() -> App { App { session: Session { user: "guest".into() } } }
/// use dioxus::prelude::*;
/// use slice_dioxus::{AppSetup, use_app_provider};
///
/// fn root() -> Element {
///     let store = use_app_provider(|| {
///         AppSetup::new(Store::new(initial_state())).share(|app| &mut app.session)
///     });
///     let user = store.select(Session::user);
///     rsx! { "Hello, {user}" }
/// }
///
/// let mut dom = VirtualDom::new(root);
/// dom.rebuild_in_place();
/// assert_eq!(dioxus_ssr::render(&dom), "Hello, guest");
/// ```
///
/// On a server, the store's tasks run in the request's context, and end with the response.
pub fn use_app_provider<S: Slice + Clone + Send + Sync>(
    make: impl FnOnce() -> AppSetup<S>,
) -> UseStore<S> {
    use_own_runtime();
    use_hook(|| {
        let (store, page) = make().__into_page();
        let entry = Entry::new();
        if is_server() {
            CopyValue::new(EndOfRequest(page.clone()));
            keep_written(page.clone(), entry);
        } else {
            if let Some(json) = entry.read() {
                page.read(&json);
            }
            catch_up_soon(page.clone());
            let page = page.clone();
            queue_effect(move || page.start());
        }
        provide_context(page);
        provide(store)
    })
}

/// Ends the page's thunks and queries when Dioxus drops the provider, which is when the response
/// ends.
struct EndOfRequest(Page);

impl Drop for EndOfRequest {
    fn drop(&mut self) {
        self.0.end_request();
    }
}

/// Writes `page` into `entry`, and again after each change. Dioxus does not say when it sends the
/// entry, so that has to be up to date at all times.
fn keep_written(page: Page, entry: Entry) {
    entry.write(page.write());
    let mut subscription = None;
    spawn_isomorphic(std::future::poll_fn(move |cx| {
        let waker = cx.waker().clone();
        subscription.get_or_insert_with(|| page.on_change(move || waker.wake_by_ref()));
        if page.version() > 0 {
            entry.write(page.write());
        }
        std::task::Poll::Pending
    }));
}

/// Has the store take the server's last state once the current pass is rendered. The task is
/// spawned in the root, since Dioxus runs the root's tasks before any other.
fn catch_up_soon(page: Page) {
    Runtime::current().in_scope(ScopeId::ROOT, || spawn_isomorphic(async move { page.catch_up() }));
}

/// One component's place in the hydration data. The server and the browser must make theirs in the
/// same order, as they do hooks.
#[derive(Clone)]
pub(crate) struct Entry(SerializeContextEntry<String>);

impl Entry {
    pub(crate) fn new() -> Self {
        Self(serialize_context().create_entry())
    }

    pub(crate) fn write(&self, json: String) {
        self.0.clone().insert(&json, Location::caller());
    }

    /// Returns what the server wrote here, if this component is hydrating.
    pub(crate) fn read(&self) -> Option<String> {
        self.0.get().ok()
    }
}

/// A hook that has the current component send the shared slices to the browser, as they are at this
/// render. A component that only takes a handle needs it too, since it may await a thunk that
/// changes them.
pub(crate) fn use_carrier() {
    if let Some(carrier) = use_hook(|| dioxus_core::has_context().or_else(Carrier::new)) {
        carrier.note_read();
    }
}

/// Sends the shared slices along with one component, if they have changed since the provider or a
/// component above it in the same suspense boundary sent them.
struct Carrier {
    page: Page,
    entry: Entry,
    above: Option<Rc<Carrier>>,
    boundary: Option<SuspenseContext>,
    version: Cell<u64>,
}

impl Carrier {
    /// Makes the current component's carrier. Returns `None` if no `use_app_provider` is above it.
    fn new() -> Option<Rc<Self>> {
        let (page, entry) = (try_consume_context::<Page>()?, Entry::new());
        if let Some(json) = entry.read() {
            page.read(&json);
            catch_up_soon(page.clone());
        }
        let boundary = Runtime::current().suspense_context();
        let above = try_consume_context::<Rc<Self>>().filter(|above| above.boundary == boundary);
        Some(provide_context(Rc::new(Self { page, entry, above, boundary, version: Cell::new(0) })))
    }

    /// Notes that the component has read the store. On a server, it writes the slices if they are
    /// newer than what this carrier and those above it hold.
    fn note_read(&self) {
        if !is_server() {
            return;
        }
        let version = self.page.version();
        let mut carriers = std::iter::successors(Some(self), |carrier| carrier.above.as_deref());
        if carriers.all(|carrier| carrier.version.get() < version) {
            self.version.set(version);
            self.entry.write(self.page.write_latest());
        }
    }
}

/// Returns the state that the server rendered, or `None` unless the current component is hydrating.
pub(crate) fn rendered_state() -> Option<StoreCopy<Shared>> {
    if !is_hydrating() || Runtime::try_current()?.try_current_scope_id().is_none() {
        return None;
    }
    try_consume_context::<Page>()?.rendered_state(None)
}

/// Returns a scope of the same slice in the state that the server rendered, while the current
/// component is hydrating.
pub(crate) fn as_rendered<T: Slice>(scope: &Scope<T>) -> Option<Scope<T>> {
    rendered_state()?.scope(scope)
}
