//! The record through which the bindings carry a page's state from its server to its browser.
//!
//! A server renders the parts of a page at different moments, and the state may change in between.
//! So a [`Page`] records what each [`Site`] in the code has read. While the browser hydrates, it
//! gives each site the same again, and only then do the readers move on to the browser's store.

mod caches;
mod queries;
mod site;
mod state;
mod versions;
mod written;

pub use queries::PageApi;
pub use site::Site;

pub(crate) use queries::AnyApi;
pub(crate) use state::SharedState;
pub(crate) use versions::SharedSlice;

use crate::lock;
use caches::{CachesIn, CachesOut};
use queries::WrittenQueries;
use serde::{Deserialize, Serialize};
use slice_query::{Api, Client};
use slice_runtime::store::{Shared, StoreCopy};
use slice_runtime::{StoreError, Subscription};
use state::AnyState;
use std::any::Any;
use std::collections::BTreeMap;
use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use written::WrittenState;

type Failure = Box<dyn Error + Send + Sync>;
type Startup = Box<dyn FnOnce() + Send>;

/// One request's page on a server, or the page in a browser.
#[derive(Clone)]
pub struct Page(Arc<Parts>);

struct Parts {
    /// The store and its shared slices. It is `None` for a client that was provided without an
    /// `AppSetup`.
    state: Option<Box<dyn AnyState>>,
    apis: Vec<Arc<dyn AnyApi>>,
    /// On a server, how many components made their first read at each site. In a browser, how many
    /// of those have yet to hydrate.
    components: Mutex<BTreeMap<Site, usize>>,
    startup: Mutex<Option<Startup>>,
    /// Whether the page is known to be in a browser, where it records nothing.
    is_in_browser: AtomicBool,
    has_ended_first_pass: AtomicBool,
    has_begun_late_parts: AtomicBool,
}

#[derive(Serialize, Deserialize)]
struct Written {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    state: Option<WrittenState>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    apis: Vec<Option<WrittenQueries>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    components: BTreeMap<Site, usize>,
}

impl Page {
    pub(crate) fn new(
        state: Box<dyn AnyState>,
        apis: Vec<Arc<dyn AnyApi>>,
        start: Startup,
    ) -> Self {
        Self::of_parts(Some(state), apis, Some(start))
    }

    /// A page that carries only what the hooks of `client` render.
    pub fn of_client<A: Api>(client: Client<A>) -> Self {
        Self::of_parts(None, vec![Arc::new(PageApi::new(client))], None)
    }

    fn of_parts(
        state: Option<Box<dyn AnyState>>,
        apis: Vec<Arc<dyn AnyApi>>,
        startup: Option<Startup>,
    ) -> Self {
        Self(Arc::new(Parts {
            state,
            apis,
            components: Mutex::default(),
            startup: Mutex::new(startup),
            is_in_browser: AtomicBool::new(false),
            has_ended_first_pass: AtomicBool::new(false),
            has_begun_late_parts: AtomicBool::new(false),
        }))
    }

    /// The client of the API `A`, with what its hooks have rendered.
    pub fn api<A: Api>(&self) -> Option<Arc<PageApi<A>>> {
        self.0
            .apis
            .iter()
            .find_map(|api| (api.clone() as Arc<dyn Any + Send + Sync>).downcast().ok())
    }

    fn recording_state(&self) -> Option<&dyn AnyState> {
        if self.is_in_browser() { None } else { self.0.state.as_deref() }
    }

    /// On a server, notes that `site` reads the state as it is now. Call it while reading the
    /// store, so that no other thread changes that in between.
    pub fn note_read(&self, site: Site) {
        if let Some(state) = self.recording_state() {
            state.note_read(site);
        }
    }

    /// On a server, notes that a component's first read is at `site`.
    pub fn note_component(&self, site: Site) {
        if !self.is_in_browser() {
            *lock(&self.0.components).entry(site).or_default() += 1;
        }
    }

    /// On a server, how often the shared slices have been seen to change.
    pub fn version(&self) -> u64 {
        self.recording_state().map_or(0, AnyState::version)
    }

    /// On a server, calls `changed` after each change to a shared slice, until the result is
    /// dropped.
    pub fn on_change(&self, changed: impl FnMut() + Send + 'static) -> Option<Subscription> {
        Some(self.0.state.as_ref()?.on_change(Box::new(changed)))
    }

    /// Serialises all that the browser needs, as JSON that is safe inside a `<script>`. A part that
    /// cannot be written is left out, and the store's error handler is told.
    pub fn write(&self) -> String {
        let mut caches = CachesOut::default();
        let written = Written {
            state: self.0.state.as_ref().and_then(|state| state.write(true)),
            apis: self.0.apis.iter().map(|api| api.write(&mut caches)).collect(),
            components: lock(&self.0.components).clone(),
        };
        caches.finish(&written)
    }

    /// Serialises only the current values of the shared slices, for a later part of a streamed
    /// page.
    pub fn write_latest(&self) -> String {
        CachesOut::default().finish(&Written {
            state: self.0.state.as_ref().and_then(|state| state.write(false)),
            apis: Vec::new(),
            components: BTreeMap::new(),
        })
    }

    /// On a server, ends the thunks and the queries of a set-up, since its request is over. A
    /// client that was provided on its own may serve other requests, and is left alone.
    pub fn end_request(&self) {
        if let Some(state) = &self.0.state {
            state.abort_runs();
            for api in &self.0.apis {
                api.cancel_queries();
            }
        }
    }

    /// In a browser, takes in what the server wrote.
    pub fn read(&self, json: &str) {
        self.0.is_in_browser.store(true, SeqCst);
        let (caches, written) = match CachesIn::split::<Written>(json) {
            Ok(parts) => parts,
            Err(error) => return self.report(error),
        };
        if let (Some(state), Some(written)) = (&self.0.state, written.state) {
            state.read(written);
        }
        for (api, written) in self.0.apis.iter().zip(written.apis) {
            if let Some(written) = written {
                api.read(written, &caches);
            }
        }
        lock(&self.0.components).extend(written.components);
    }

    /// In a browser, whether the server rendered a component that begins at `site` and has not
    /// hydrated yet. If so, it now counts as hydrated.
    pub fn claim_component(&self, site: Site) -> bool {
        let mut components = lock(&self.0.components);
        let Some(left) = components.remove(&site) else { return false };
        if left > 1 {
            components.insert(site, left - 1);
        }
        true
    }

    /// In a browser, whether any component that the server rendered is yet to hydrate.
    pub fn has_components_left(&self) -> bool {
        !lock(&self.0.components).is_empty()
    }

    /// Whether it is in a browser. That is known once it has been read or has ended its first pass.
    pub fn is_in_browser(&self) -> bool {
        self.0.is_in_browser.load(SeqCst)
    }

    /// In a browser, whether the first render is still going on.
    pub fn is_in_first_pass(&self) -> bool {
        !self.0.has_ended_first_pass.load(SeqCst)
    }

    /// Whether the parts of the page may be rendered from different versions of the state.
    pub fn has_versions(&self) -> bool {
        self.0.state.as_ref().is_some_and(|state| state.has_versions())
    }

    /// Says that what is rendered from now on has been suspended. It is for a framework that does
    /// not tell a component whether it is under a boundary.
    pub fn begin_late_parts(&self) {
        self.0.has_begun_late_parts.store(true, SeqCst);
    }

    /// Whether [`begin_late_parts`](Self::begin_late_parts) was called.
    pub fn has_begun_late_parts(&self) -> bool {
        self.0.has_begun_late_parts.load(SeqCst)
    }

    /// In a browser, returns the version of the state that `site` read on the server. `None` stands
    /// for the last version.
    pub fn version_at(&self, site: Site) -> Option<usize> {
        self.0.state.as_ref()?.version_at(site)
    }

    /// In a browser, returns the state as it was on the server in a [version](Self::version_at),
    /// where `None` asks for the last. It returns `None` if the store's own state is the one to
    /// read.
    pub fn rendered_state(&self, version: Option<usize>) -> Option<StoreCopy<Shared>> {
        self.0.state.as_ref()?.copy(version)
    }

    /// In a browser, says that the first render is over, so that effects and events may change the
    /// store from now on. A part that hydrates later still reads the state from before that.
    pub fn end_first_pass(&self) {
        self.0.has_ended_first_pass.store(true, SeqCst);
        if !self.0.is_in_browser.swap(true, SeqCst) {
            // No server rendered this page. The components that it counted are from its own first
            // render, and none of them is waiting to hydrate.
            lock(&self.0.components).clear();
        }
        if let Some(state) = &self.0.state {
            state.end_first_pass();
        }
    }

    /// In a browser, gives the store the server's last state, once all that has arrived is
    /// hydrated.
    pub fn catch_up(&self) {
        self.end_first_pass();
        if let Some(state) = &self.0.state {
            state.catch_up();
        }
    }

    /// In a browser, runs what the app has left for after hydration. Only the first call does.
    pub fn start(&self) {
        let startup = lock(&self.0.startup).take();
        if let Some(startup) = startup {
            startup();
        }
    }

    fn report(&self, error: Failure) {
        match (&self.0.state, self.0.apis.first()) {
            (Some(state), _) => state.report(error),
            (None, Some(api)) => api.report(error),
            (None, None) => {}
        }
    }
}

/// Pages are compared by identity. Yew needs `PartialEq` of a context.
impl PartialEq for Page {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

fn page_error(error: Failure) -> StoreError {
    StoreError::Background { task: "carrying the page's state to the browser", error }
}
