//! A word search over HTTP on loopback. The shorter the query, the longer it takes.

use std::{io, net::SocketAddr, time::Duration};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

const WORDS: &str = "action listener reaction reducer selector slice state status storage store stream thunk watcher";

pub async fn start() -> io::Result<SocketAddr> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr();
    tokio::spawn(async move {
        while let Ok((connection, _)) = listener.accept().await {
            tokio::spawn(answer(connection));
        }
    });
    address
}

async fn answer(mut connection: TcpStream) -> io::Result<()> {
    let mut lines = BufReader::new(&mut connection).lines();
    let request = lines.next_line().await?.unwrap_or_default();
    while lines.next_line().await?.is_some_and(|header| !header.is_empty()) {}

    let query = request.split(['=', ' ']).nth(2).unwrap_or_default();
    tokio::time::sleep(Duration::from_millis(if query.len() < 3 { 900 } else { 100 })).await;
    let found = Vec::from_iter(WORDS.split(' ').filter(|word| word.starts_with(query)));
    let body = serde_json::to_string(&found)?;
    let response = format!(
        "HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
    connection.write_all(response.as_bytes()).await
}
