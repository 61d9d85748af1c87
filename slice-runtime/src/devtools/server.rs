//! The connection outside a browser: a thread that talks to the DevTools server, and reconnects.

use super::command::Command;
use super::monitor::Bell;
use super::report::{Message, features};
use super::socket::{POLL, Socket};
use crate::sync::{lock, unparker};
use crate::text::OneLine;
use core::{net::SocketAddr, pin::pin, task::Context};
use serde_json::{Value, json};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{collections::VecDeque, io, string::String, thread, vec::Vec};

const RECONNECT: Duration = Duration::from_millis(500);

/// What the monitor and the connection's thread pass to each other.
#[derive(Default)]
struct Mail {
    commands: VecDeque<Result<Command, String>>,
    messages: Vec<Message>,
    is_open: bool,
    /// Whether the monitor has yet to answer the last command. The thread reads no further command
    /// until then.
    awaits_answer: bool,
}

/// The monitor's end of the connection. The thread ends soon after this is dropped.
pub(super) struct Connection {
    mail: Arc<Mutex<Mail>>,
    thread: thread::Thread,
}

impl Connection {
    pub(super) fn open(
        name: String,
        server: SocketAddr,
        bell: Arc<Bell>,
    ) -> io::Result<Option<Self>> {
        let mail = Arc::default();
        let courier = Courier { name, mail: Arc::downgrade(&mail), bell };
        let thread = thread::Builder::new().name("slice-devtools-io".into());
        Ok(Some(Self { mail, thread: thread.spawn(move || courier.run(server))?.thread().clone() }))
    }

    pub(super) fn receive(&mut self) -> Option<Result<Command, String>> {
        lock(&self.mail).commands.pop_front()
    }

    pub(super) fn is_ready(&self) -> bool {
        let mail = lock(&self.mail);
        mail.is_open && mail.messages.is_empty()
    }

    pub(super) fn send(&mut self, messages: Vec<Message>) {
        let mut mail = lock(&self.mail);
        // The messages are dropped if they were written for a socket that has closed meanwhile.
        if mail.is_open && !mail.commands.iter().any(is_disconnected) {
            mail.messages = messages;
            mail.awaits_answer &= !mail.commands.is_empty();
            self.thread.unpark();
        }
    }

    pub(super) fn hang_up(&mut self) {
        lock(&self.mail).is_open = false;
    }
}

fn is_disconnected(command: &Result<Command, String>) -> bool {
    matches!(command, Ok(Command::Disconnected))
}

/// The thread's end of the connection, which carries the mail to and from the socket.
struct Courier {
    name: String,
    mail: Weak<Mutex<Mail>>,
    bell: Arc<Bell>,
}

impl Courier {
    fn with<R>(&self, body: impl FnOnce(&mut Mail) -> R) -> Option<R> {
        self.mail.upgrade().map(|mail| body(&mut lock(&mail)))
    }

    /// Changes the mail, and wakes the monitor to look at it.
    fn post(&self, edit: impl FnOnce(&mut Mail)) {
        self.with(edit);
        self.bell.ring();
    }

    fn run(self, server: SocketAddr) {
        while self.mail.strong_count() > 0 {
            let ended = Socket::open(server).and_then(|socket| self.serve(socket)).inspect_err(
                |error| log::debug!(target: "slice_runtime", "DevTools at {server}: {}", OneLine(error)),
            );
            // The error and the disconnection are posted together. Otherwise the monitor could send
            // the error to the socket that has just closed.
            self.post(|mail| {
                if ended.is_err_and(|error| error.kind() == io::ErrorKind::FileTooLarge) {
                    mail.commands.push_back(Err("Refused a message of more than 32 MiB.".into()));
                }
                mail.messages.clear();
                if !mail.commands.back().is_some_and(is_disconnected) {
                    mail.commands.push_back(Ok(Command::Disconnected));
                }
                mail.is_open = false;
                mail.awaits_answer = false;
            });
            thread::sleep(RECONNECT);
        }
    }

    fn serve(&self, mut socket: Socket) -> io::Result<()> {
        self.post(|mail| mail.is_open = true);
        let take = |mail: &mut Mail| {
            mail.is_open.then(|| (core::mem::take(&mut mail.messages), mail.awaits_answer))
        };
        while let Some((messages, awaits_answer)) = self.with(take).flatten() {
            if !messages.is_empty() {
                messages.into_iter().try_for_each(|message| socket.send(self.json(message)))?;
                self.bell.ring();
            }
            if awaits_answer {
                thread::park_timeout(POLL);
            } else if let Some(message) = socket.receive()? {
                let command = Command::parse(message);
                self.post(|mail| {
                    mail.commands.push_back(command);
                    mail.awaits_answer = true;
                });
            }
        }
        Ok(())
    }

    fn json(&self, message: Message) -> Value {
        match message {
            Message::State(history) => {
                json!({"type": "STATE", "name": self.name, "payload": history.get(), "libConfig": {"features": features()}})
            }
            Message::Action { action, state, id, max_rows } => {
                json!({"type": "ACTION", "action": action.get(), "payload": state.get(), "nextActionId": id + 1, "maxAge": max_rows})
            }
            Message::Error(text) => json!({"type": "ERROR", "payload": text}),
        }
    }
}

/// Runs a monitor on a thread of its own.
pub(super) fn spawn(monitor: impl Future<Output = ()> + Send + 'static) -> io::Result<()> {
    let run = move || {
        let (waker, mut monitor) = (unparker(), pin!(monitor));
        while monitor.as_mut().poll(&mut Context::from_waker(&waker)).is_pending() {
            thread::park();
        }
    };
    thread::Builder::new().name("slice-devtools".into()).spawn(run).map(drop)
}

/// The time in milliseconds since 1970.
pub(super) fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_millis() as u64)
}
