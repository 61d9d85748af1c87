//! Shows a [`Store`](crate::Store) in the Redux DevTools UI (feature `devtools`).
//!
//! It is for development: whoever reaches the server can read the state and dispatch actions.

mod command;
mod socket;
mod history;
mod monitor;
mod report;

use crate::store::{Shared, StoreBuilder};
use crate::sync::lock;
use crate::{Slice, StoreError};
use core::net::{Ipv4Addr, SocketAddr};
use history::History;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use std::sync::{Arc, Mutex};
use std::{boxed::Box, string::String, vec::Vec};

/// A state that DevTools can show. Every type that meets the bounds is one.
pub trait Inspectable:
    Slice<Action: Clone + Serialize + DeserializeOwned + Send + Sync>
    + Clone
    + Serialize
    + DeserializeOwned
    + Send
    + Sync
{
}

impl<S> Inspectable for S where
    S: Slice<Action: Clone + Serialize + DeserializeOwned + Send + Sync>
        + Clone
        + Serialize
        + DeserializeOwned
        + Send
        + Sync
{
}

type Redactor = Box<dyn Fn(&mut Value) + Send>;
type ActionFilter<S> = Box<dyn Fn(&<S as Slice>::Action) -> bool + Send>;

/// The settings for [`StoreBuilder::devtools`].
///
/// ```no_run
/// # use slice_runtime::{Store, devtools::DevTools, slice};
/// # #[derive(Clone, Default, serde::Serialize, serde::Deserialize)] struct App;
/// # #[slice(serde)] impl App { fn tick(&mut self) {} }
/// let devtools = DevTools::new("My app").hide_key("password").hide_actions(|action| *action == AppAction::Tick);
/// let store = Store::builder(App::default()).devtools(devtools).build();
/// ```
#[must_use]
pub struct DevTools<S: Slice> {
    name: String,
    server: SocketAddr,
    max_age: usize,
    redactors: Vec<Redactor>,
    hidden: Vec<ActionFilter<S>>,
}

impl<S: Slice> DevTools<S> {
    /// Appears as `name`, through a server at `127.0.0.1:8000`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            server: (Ipv4Addr::LOCALHOST, 8000).into(),
            max_age: 50,
            redactors: Vec::new(),
            hidden: Vec::new(),
        }
    }

    /// Uses another server. The connection is not encrypted.
    pub fn server(mut self, address: impl Into<SocketAddr>) -> Self {
        self.server = address.into();
        self
    }

    /// How many actions the history holds, each with a clone of the state. The default is 50, and
    /// the least is 1.
    pub fn max_age(mut self, actions: usize) -> Self {
        self.max_age = actions.max(1);
        self
    }

    /// Shows `"[hidden]"` for the value of every `key`, at any depth of a state or an action.
    pub fn hide_key(self, key: impl Into<String>) -> Self {
        let key = key.into();
        self.redact(move |json| hide(json, &key))
    }

    /// Edits the JSON of every state and action before it is sent. The app's own history keeps the
    /// real values.
    pub fn redact(mut self, redactor: impl Fn(&mut Value) + Send + 'static) -> Self {
        self.redactors.push(Box::new(redactor));
        self
    }

    /// Leaves the actions that `filter` picks out of the list. They still take effect, and their
    /// changes show with the next action.
    pub fn hide_actions(mut self, filter: impl Fn(&S::Action) -> bool + Send + 'static) -> Self {
        self.hidden.push(Box::new(filter));
        self
    }
}

fn hide(json: &mut Value, key: &str) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(|item| hide(item, key)),
        Value::Object(members) => {
            for (name, value) in members {
                if name == key { *value = "[hidden]".into() } else { hide(value, key) }
            }
        }
        _ => {}
    }
}

impl<S: Inspectable> StoreBuilder<S, Shared> {
    /// Connects the store to Redux DevTools, on a thread that ends with the store. A server that is
    /// absent, slow or restarted never holds the app up. Each action costs a clone of the state.
    pub fn devtools(self, settings: DevTools<S>) -> Self {
        let DevTools { name, server, max_age, redactors, hidden } = settings;
        self.setup(|store| {
            let reporter = report::Reporter::new(name, redactors, max_age);
            let monitor = store.exclusive(|| {
                let history = Arc::new(Mutex::new(History::new(store.snapshot(), max_age)));
                let monitor = monitor::Monitor::new(store.downgrade(), &history, reporter);
                let observer = store.observe(move |commit| {
                    let is_hidden = commit
                        .action()
                        .is_some_and(|action| hidden.iter().any(|filter| filter(action)));
                    lock(&history).record(&commit, is_hidden);
                });
                observer.detach();
                monitor
            });
            let thread = std::thread::Builder::new().name("slice-devtools".into());
            if let Err(error) = thread.spawn(move || monitor.run(server)) {
                store.report(StoreError::Background { task: "devtools", error: error.into() });
            }
        })
    }
}
