//! Shows a store in the Redux DevTools UI (feature `devtools`).
//!
//! It is for development: whoever reaches the server can read the state and dispatch actions.

mod command;
#[cfg_attr(
    all(target_family = "wasm", target_os = "unknown", not(slice_no_js)),
    path = "extension.rs"
)]
#[cfg_attr(
    not(all(target_family = "wasm", target_os = "unknown", not(slice_no_js))),
    path = "server.rs"
)]
mod connection;
mod history;
mod monitor;
mod report;
mod session;
mod shown_json;
#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(slice_no_js))))]
mod socket;

pub use monitor::Monitor;

use crate::store::{Shared, StoreBuilder};
use crate::{Slice, StoreError};
use core::net::{Ipv4Addr, SocketAddr};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use shown_json::Secrets;
use std::{boxed::Box, string::String, vec::Vec};

/// A state that DevTools can show on a `LocalStore`. Every type that meets the bounds is one.
pub trait Shown:
    Slice<Action: Clone + Serialize + DeserializeOwned> + Clone + Serialize + DeserializeOwned
{
}

impl<S> Shown for S where
    S: Slice<Action: Clone + Serialize + DeserializeOwned> + Clone + Serialize + DeserializeOwned
{
}

/// A state that DevTools can show on a `Store`. Every type that meets the bounds is one.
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
    secrets: Secrets,
    hidden: Vec<ActionFilter<S>>,
}

impl<S: Slice> DevTools<S> {
    /// Appears as `name`, through a server at `127.0.0.1:8000` or, in a browser, the extension.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            server: (Ipv4Addr::LOCALHOST, 8000).into(),
            max_age: 50,
            secrets: Secrets::default(),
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

    /// Shows `"[hidden]"` for the value of every `key`, at any depth of a state or an action. It
    /// also hides each parameter of that name of a reducer, a thunk or an endpoint, however that is
    /// written. Case, `_` and `-` make no difference, so `access_token` hides `accessToken` too.
    pub fn hide_key(mut self, key: impl Into<String>) -> Self {
        self.secrets.names.push(key.into());
        self
    }

    /// Edits the JSON of every state and action before it is sent. The app's own history keeps the
    /// real values.
    pub fn redact(mut self, redactor: impl Fn(&mut Value) + Send + 'static) -> Self {
        self.secrets.redactors.push(Box::new(redactor));
        self
    }

    /// Leaves the actions that `filter` picks out of the list. They still take effect, and their
    /// changes show with the next action.
    pub fn hide_actions(mut self, filter: impl Fn(&S::Action) -> bool + Send + 'static) -> Self {
        self.hidden.push(Box::new(filter));
        self
    }
}

impl<S: Inspectable> StoreBuilder<S, Shared> {
    /// Connects the store to Redux DevTools, on threads that end with the store. A server that is
    /// absent, slow or restarted never holds the app up. Each action costs a clone of the state.
    ///
    /// In a browser it connects to the extension, and does nothing if that is not installed.
    pub fn devtools(self, settings: DevTools<S>) -> Self {
        self.setup(|store| {
            if let Err(error) = connection::spawn(settings.attach(store)) {
                store.report(StoreError::Background { task: "devtools", error: error.into() });
            }
        })
    }
}
