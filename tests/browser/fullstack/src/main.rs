//! Serves the pages to this machine alone, with the built sites in the folder that it is given.

use tokio::net::TcpListener;
use tower_http::services::ServeDir;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let sites = std::env::args().nth(1).expect("usage: fullstack-server SITES");
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    axum::serve(listener, fullstack::routes::router().fallback_service(ServeDir::new(sites))).await
}
