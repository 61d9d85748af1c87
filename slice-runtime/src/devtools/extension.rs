//! The connection in a browser: the page script of the Redux DevTools extension.

use super::command::Command;
use super::monitor::Bell;
use super::report::{Message, features};
use crate::internal::browser::{call, get};
use core::{cell::RefCell, net::SocketAddr};
use js_sys::{JSON, Reflect};
use serde_json::{Value, json};
use std::string::{String, ToString};
use std::{collections::VecDeque, io, rc::Rc, sync::Arc, vec::Vec};
use wasm_bindgen::prelude::*;

/// The commands that have come from the extension, or for each bad one the reason why.
type Commands = Rc<RefCell<VecDeque<Result<Command, String>>>>;

/// A connection to the extension. It has the same methods as the one in `server.rs`.
pub(super) struct Connection {
    extension: JsValue,
    /// The object that the extension's `connect` returned.
    instance: JsValue,
    /// The options that `connect` was given. The extension has added `instanceId` to them.
    config: JsValue,
    commands: Commands,
    _listener: Closure<dyn Fn(JsValue)>,
}

impl Connection {
    /// Connects to the extension, or returns `None` if it is not installed.
    pub(super) fn open(name: String, _: SocketAddr, bell: Arc<Bell>) -> io::Result<Option<Self>> {
        let extension = get(&js_sys::global(), "__REDUX_DEVTOOLS_EXTENSION__");
        if extension.is_undefined() {
            return Ok(None);
        }
        let config = parse(&json!({"name": name, "features": features()}).to_string());
        let instance = call(&extension, "connect", &[&config])
            .ok_or_else(|| io::Error::other("the extension refused to connect"))?;
        let commands = Commands::default();
        let queue = commands.clone();
        let listener = Closure::<dyn Fn(JsValue)>::new(move |message| {
            queue.borrow_mut().push_back(command(&message));
            bell.ring();
        });
        // This uses the extension's `listen` and `send`, and not the instance's methods. The
        // instance's `subscribe` would parse an imported file, and its `send` would drop filtered
        // actions, after which the app and the UI would number the rows differently.
        call(&extension, "listen", &[listener.as_ref(), &get(&config, "instanceId")]);
        // Only `init` tells the UI the name and the features. The history is sent later.
        call(&instance, "init", &[&JsValue::NULL]);
        Ok(Some(Self { extension, instance, config, commands, _listener: listener }))
    }

    pub(super) fn receive(&mut self) -> Option<Result<Command, String>> {
        self.commands.borrow_mut().pop_front()
    }

    pub(super) fn is_ready(&self) -> bool {
        true
    }

    pub(super) fn send(&mut self, messages: Vec<Message>) {
        let send = |action: &JsValue, state: &str| {
            call(&self.extension, "send", &[action, &parse(state), &self.config])
        };
        for message in messages {
            match message {
                Message::State(history) => send(&JsValue::NULL, history.get()),
                Message::Action { action, state, max_rows, .. } => {
                    _ = Reflect::set(&self.config, &"maxAge".into(), &(max_rows as f64).into());
                    send(&parse(action.get()), state.get())
                }
                Message::Error(text) => call(&self.instance, "error", &[&text.into()]),
            };
        }
    }

    /// There is nothing to close.
    pub(super) fn hang_up(&mut self) {}
}

impl Drop for Connection {
    fn drop(&mut self) {
        call(&self.instance, "unsubscribe", &[]);
    }
}

fn parse(json: &str) -> JsValue {
    JSON::parse(json).unwrap_or_default()
}

/// Converts a message from the extension. It differs from the server's in two names: `STOP` stands
/// for `DISCONNECTED`, and `payload` for `action`.
fn command(message: &JsValue) -> Result<Command, String> {
    let field = |name| {
        let json = JSON::stringify(&get(message, name)).ok().and_then(|json| json.as_string());
        json.and_then(|json| serde_json::from_str::<Value>(&json).ok())
    };
    match get(message, "type").as_string().as_deref() {
        Some("STOP") => Ok(Command::Disconnected),
        Some("IMPORT") => Command::parse(json!({"type": "IMPORT", "state": field("state")})),
        kind => Command::parse(json!({"type": kind, "action": field("payload")})),
    }
}

pub(super) fn spawn(monitor: impl Future<Output = ()> + 'static) -> io::Result<()> {
    wasm_bindgen_futures::spawn_local(monitor);
    Ok(())
}

/// The time in milliseconds since 1970.
pub(super) fn now() -> u64 {
    js_sys::Date::now() as u64
}
