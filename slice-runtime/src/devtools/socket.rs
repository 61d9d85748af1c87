//! The SocketCluster protocol that `@redux-devtools/cli` speaks, over one WebSocket.

use core::net::SocketAddr;
use serde_json::{Value, json};
use std::io::{self, ErrorKind};
use std::string::{String, ToString};
use std::time::Duration;
use std::{format, net::TcpStream};
use tungstenite::{Message, WebSocket, protocol::WebSocketConfig};

const MAX_MESSAGE_BYTES: usize = 32 << 20;

/// How long a read of the socket waits. A new action may have to wait this long to be sent.
pub(super) const POLL: Duration = Duration::from_millis(25);

/// How long connecting or the handshake may stall.
const PATIENCE: Duration = Duration::from_secs(5);

/// How long the server may send nothing, or accept nothing, before the connection is given up. It
/// pings every 8 seconds.
const MAX_SILENCE: Duration = Duration::from_secs(30);

/// A connection to the server, on which the handshake is done.
pub(super) struct Socket {
    socket: WebSocket<TcpStream>,
    /// The server's id for this socket. It also serves as the app's instance id, since an instance
    /// stays tied to the first socket that used it.
    id: String,
    /// How long reads have waited in vain since the last message. Time that the app spends on its
    /// own work, as on writing a large state, is not held against the server.
    silence: Duration,
}

impl Socket {
    pub(super) fn open(server: SocketAddr) -> io::Result<Self> {
        let stream = TcpStream::connect_timeout(&server, PATIENCE)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(MAX_SILENCE))?;
        let config = WebSocketConfig::default()
            .max_message_size(Some(MAX_MESSAGE_BYTES))
            .max_frame_size(Some(MAX_MESSAGE_BYTES));
        let opened = tungstenite::client::client_with_config(
            format!("ws://{server}/socketcluster/"),
            stream,
            Some(config),
        );
        let (socket, _) = opened.map_err(|error| io::Error::other(error.to_string()))?;

        let mut connection = Self { socket, id: String::new(), silence: Duration::ZERO };
        connection.write(&json!({"event": "#handshake", "data": {}, "cid": 1}))?;
        let answer = connection.read()?.unwrap_or_default();
        connection.id = answer["data"]["id"]
            .as_str()
            .ok_or_else(|| io::Error::other("no answer to the handshake"))?
            .into();
        // Logging in is what makes the server tell the UI when this app has gone.
        connection.write(&json!({"event": "login", "data": "master", "cid": 2}))?;
        for (channel, cid) in [("respond".into(), 3), (format!("sc-{}", connection.id), 4)] {
            connection
                .write(&json!({"event": "#subscribe", "data": {"channel": channel}, "cid": cid}))?;
        }
        connection.socket.get_ref().set_read_timeout(Some(POLL))?;
        Ok(connection)
    }

    pub(super) fn send(&mut self, mut message: Value) -> io::Result<()> {
        message["id"] = self.id.as_str().into();
        message["instanceId"] = self.id.as_str().into();
        self.write(&json!({"event": "log", "data": message}))
    }

    /// Returns a message from a UI, if one comes within [`POLL`]. A message that is too large fails
    /// with `FileTooLarge`.
    pub(super) fn receive(&mut self) -> io::Result<Option<Value>> {
        let packet = self.read()?.filter(|packet| packet["event"] == "#publish");
        let message =
            packet.and_then(|mut packet| packet.pointer_mut("/data/data").map(Value::take));
        // A command with no `instanceId` is meant for every app.
        Ok(message.filter(|message| message["instanceId"].as_str().is_none_or(|id| id == self.id)))
    }

    fn write(&mut self, packet: &Value) -> io::Result<()> {
        self.socket.send(Message::text(packet.to_string())).map_err(io::Error::other)
    }

    fn read(&mut self) -> io::Result<Option<Value>> {
        let message = match self.socket.read() {
            Ok(message) => message,
            Err(tungstenite::Error::Io(error)) => {
                let is_quiet = matches!(
                    error.kind(),
                    ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                );
                self.silence += POLL;
                return if is_quiet && self.silence < MAX_SILENCE { Ok(None) } else { Err(error) };
            }
            Err(tungstenite::Error::Capacity(_)) => return Err(ErrorKind::FileTooLarge.into()),
            Err(error) => return Err(io::Error::other(error)),
        };
        self.silence = Duration::ZERO;
        match message {
            // A ping is an empty text, and so is its answer.
            Message::Text(text) if text.is_empty() => {
                self.socket.send(Message::text("")).map(|()| None).map_err(io::Error::other)
            }
            Message::Text(text) => Ok(serde_json::from_str(&text).ok()),
            _ => Ok(None),
        }
    }
}
