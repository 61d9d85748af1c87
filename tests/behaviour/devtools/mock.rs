//! A DevTools server on loopback, for one app at a time.

use serde_json::{Value, json};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;
use tungstenite::{Message, WebSocket, protocol::WebSocketConfig};

pub struct Server(TcpListener);

impl Server {
    pub fn new() -> Self {
        Self(TcpListener::bind("127.0.0.1:0").unwrap())
    }

    pub fn address(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }

    /// Waits for an app, and checks each step of its handshake.
    pub fn accept(&self) -> Ui {
        let (stream, _) = self.0.accept().unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.set_nodelay(true).unwrap();
        let mut line = [0; 20];
        stream.peek(&mut line).unwrap();
        assert_eq!(&line, b"GET /socketcluster/ ");
        // The real server's limit.
        let limit = Some(100 << 20);
        let config = WebSocketConfig::default().max_message_size(limit).max_frame_size(limit);
        let mut ui = Ui(tungstenite::accept_with_config(stream, Some(config)).unwrap());
        assert_eq!(ui.packet(), json!({"event": "#handshake", "data": {}, "cid": 1}));
        ui.raw(json!({"rid": 1, "data": {"id": "SID"}}).to_string());
        assert_eq!(ui.packet()["event"], "login");
        assert_eq!(
            [ui.packet(), ui.packet()].map(|packet| packet["data"]["channel"].clone()),
            ["respond", "sc-SID"]
        );
        ui
    }
}

pub struct Ui(pub WebSocket<TcpStream>);

impl Ui {
    pub fn text(&mut self) -> String {
        self.0.read().unwrap().into_text().unwrap().as_str().into()
    }

    fn packet(&mut self) -> Value {
        self.text().parse().unwrap()
    }

    pub fn raw(&mut self, text: String) {
        self.0.send(Message::text(text)).unwrap();
    }

    pub fn send(&mut self, message: Value) {
        self.raw(
            json!({"event": "#publish", "data": {"channel": "sc-SID", "data": message}})
                .to_string(),
        );
    }

    pub fn control(&mut self, action: Value) {
        self.send(json!({"type": "DISPATCH", "action": action, "instanceId": "SID"}));
    }

    /// The next message of this type, with its `payload` and `action` decoded.
    pub fn expect(&mut self, kind: &str) -> Value {
        loop {
            let mut packet = self.packet();
            assert!(packet["event"] == "log" && packet.get("cid").is_none());
            let mut message = packet["data"].take();
            assert!(
                message["id"] == "SID" && (kind == "ERROR" || message["type"] != "ERROR"),
                "{message}"
            );
            if message["type"] == kind {
                for key in ["payload", "action"] {
                    if let Some(decoded) = message[key].as_str().and_then(|text| text.parse().ok())
                    {
                        message[key] = decoded;
                    }
                }
                return message;
            }
        }
    }

    pub fn error(&mut self) -> String {
        self.expect("ERROR")["payload"].as_str().unwrap().into()
    }

    /// Waits until the app has carried out all that was sent, and skips its answers.
    pub fn settle(&mut self) {
        self.raw(String::new());
        while !self.text().is_empty() {}
    }

    /// The history, as a UI that opens now would get it.
    pub fn history(&mut self) -> Value {
        self.settle();
        self.send(json!({"type": "START"}));
        self.expect("STATE")["payload"].take()
    }
}
