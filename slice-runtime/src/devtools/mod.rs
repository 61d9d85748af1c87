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

/// A state that DevTools can show on a `LocalStore`: it and its action are `Clone`, `Serialize` and
/// `Deserialize`. Every such slice has this trait, so you never implement it.
pub trait Shown:
    Slice<Action: Clone + Serialize + DeserializeOwned> + Clone + Serialize + DeserializeOwned
{
}

impl<S> Shown for S where
    S: Slice<Action: Clone + Serialize + DeserializeOwned> + Clone + Serialize + DeserializeOwned
{
}

/// A state that DevTools can show on a `Store`: it and its action are `Clone`, `Serialize`,
/// `Deserialize`, `Send` and `Sync`. Every such slice has this trait, so you never implement it.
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

/// The settings of a connection to Redux DevTools. Give them to [`StoreBuilder::devtools`], or call
/// [`attach`](Self::attach) for a `LocalStore`.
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
    /// Creates the default settings for a store that the UI lists as `name`. They connect to a
    /// server at `127.0.0.1:8000` or, in a browser, to the extension.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let store = Store::builder(App::default()).devtools(DevTools::new("My app")).build();
    /// ```
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            server: (Ipv4Addr::LOCALHOST, 8000).into(),
            max_age: 50,
            secrets: Secrets::default(),
            hidden: Vec::new(),
        }
    }

    /// Sets the address of the DevTools server, which is `127.0.0.1:8000` by default. The
    /// connection is not encrypted.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let devtools = DevTools::new("My app").server(([127, 0, 0, 1], 8001));
    /// let store = Store::builder(App::default()).devtools(devtools).build();
    /// ```
    pub fn server(mut self, address: impl Into<SocketAddr>) -> Self {
        self.server = address.into();
        self
    }

    /// Sets how many actions the history holds, each with a clone of the state. The default is 50,
    /// and 0 counts as 1.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let devtools = DevTools::new("My app").max_age(500);
    /// let store = Store::builder(App::default()).devtools(devtools).build();
    /// ```
    pub fn max_age(mut self, actions: usize) -> Self {
        self.max_age = actions.max(1);
        self
    }

    /// Shows `"[hidden]"` for the value of every `key`, at any depth of a state or an action. It
    /// also hides each parameter of that name of a reducer, a thunk or an endpoint, however that is
    /// written. Case, `_` and `-` make no difference, so `access_token` hides `accessToken` too.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let devtools = DevTools::new("My app").hide_key("password").hide_key("access_token");
    /// let store = Store::builder(App::default()).devtools(devtools).build();
    /// ```
    pub fn hide_key(mut self, key: impl Into<String>) -> Self {
        self.secrets.names.push(key.into());
        self
    }

    /// Edits the JSON of every state and action before it is sent. Use it for a secret that has no
    /// name for [`hide_key`](Self::hide_key), such as a thunk's whole reply. The app's own history
    /// keeps the real values.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let devtools = DevTools::new("My app").redact(|json| {
    ///     if json["type"] == "session/login/fulfilled" {
    ///         json["payload"] = "[hidden]".into();
    ///     }
    /// });
    /// let store = Store::builder(App::default()).devtools(devtools).build();
    /// ```
    pub fn redact(mut self, redactor: impl Fn(&mut Value) + Send + 'static) -> Self {
        self.secrets.redactors.push(Box::new(redactor));
        self
    }

    /// Leaves the actions for which `filter` returns `true` out of the UI's list. Use it for
    /// frequent ones, such as a clock's ticks. They still take effect, and their changes show with
    /// the next action.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let devtools = DevTools::new("My app").hide_actions(|action| *action == AppAction::Tick);
    /// let store = Store::builder(App::default()).devtools(devtools).build();
    /// ```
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
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let mut builder = Store::builder(App::default());
    /// if cfg!(debug_assertions) {
    ///     builder = builder.devtools(DevTools::new("My app"));
    /// }
    /// let store = builder.build();
    /// ```
    pub fn devtools(self, settings: DevTools<S>) -> Self {
        self.setup(|store| {
            if let Err(error) = connection::spawn(settings.attach(store)) {
                store.report(StoreError::Background { task: "devtools", error: error.into() });
            }
        })
    }
}
