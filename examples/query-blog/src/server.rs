//! The blog's server. It takes its time over an edit, and refuses a title that another post has.
//! It can be told to expire its token, or to be busy.

use axum::extract::{Path, Request, State};
use axum::http::StatusCode;
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, RETRY_AFTER};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, routing, routing::get};
use query_blog::{Page, Post, Trouble};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::{io, net::SocketAddr, path::PathBuf, time::Duration};

const TITLES: [&str; 5] = ["Reducers", "Selectors", "Thunks", "Tags", "Layers"];
const PER_PAGE: usize = 2;

type Posts = Arc<Mutex<Vec<Post>>>;
type Answer<T> = Result<Json<T>, (StatusCode, &'static str)>;

const NOT_FOUND: (StatusCode, &str) = (StatusCode::NOT_FOUND, "there is no such post");

/// Listens on loopback, and also serves the page in `site`, if there is one.
pub async fn start(port: u16, site: Option<PathBuf>) -> io::Result<SocketAddr> {
    let posts = TITLES.iter().zip(1..).map(|(title, id)| Post {
        id,
        title: title.to_string(),
        body: format!("All about {}.", title.to_lowercase()),
    });
    let gate = Arc::<Gate>::default();
    let mut router = Router::new()
        .route("/pages/{page}", get(page))
        .route("/posts/{id}", get(post).put(edit))
        .with_state(Arc::new(Mutex::new(posts.collect())))
        .route_layer(from_fn_with_state(gate.clone(), admit))
        .route("/token", routing::post(token))
        .route("/trouble", routing::post(cause))
        .with_state(gate);
    let files = [
        ("/", "index.html", "text/html"),
        ("/app.js", "app.js", "text/javascript"),
        ("/app_bg.wasm", "app_bg.wasm", "application/wasm"),
    ];
    for (path, (route, _, kind)) in
        site.iter().flat_map(|site| files.map(|file| (site.join(file.1), file)))
    {
        let body = std::fs::read(&path)
            .map_err(|error| io::Error::other(format!("{}: {error}", path.display())))?;
        router = router.route(route, get(async move || ([(CONTENT_TYPE, kind)], body)));
    }
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await?;
    let address = listener.local_addr();
    tokio::spawn(axum::serve(listener, router).into_future());
    address
}

/// What decides whether a request is let in: the valid token, and whether to answer with a 429.
#[derive(Default)]
struct Gate {
    token: AtomicU32,
    is_busy: AtomicBool,
}

async fn admit(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let valid = format!("Bearer {}", gate.token.load(SeqCst));
    if request.headers().get(AUTHORIZATION).is_none_or(|given| *given != valid) {
        eprintln!("  server: 401");
        StatusCode::UNAUTHORIZED.into_response()
    } else if gate.is_busy.swap(false, SeqCst) {
        eprintln!("  server: 429");
        (StatusCode::TOO_MANY_REQUESTS, [(RETRY_AFTER, "2")]).into_response()
    } else {
        next.run(request).await
    }
}

/// A real server would want a password or a refresh token for this.
async fn token(State(gate): State<Arc<Gate>>) -> Json<u32> {
    eprintln!("  server: a new token");
    Json(gate.token.load(SeqCst))
}

async fn cause(State(gate): State<Arc<Gate>>, Json(trouble): Json<Trouble>) -> Json<()> {
    match trouble {
        Trouble::ExpireToken => _ = gate.token.fetch_add(1, SeqCst),
        Trouble::Throttle => gate.is_busy.store(true, SeqCst),
    }
    Json(())
}

async fn page(State(posts): State<Posts>, Path(page): Path<usize>) -> Json<Page> {
    let posts = posts.lock().unwrap();
    let mut pages = posts.chunks(PER_PAGE).skip(page);
    Json(Page { posts: pages.next().unwrap_or_default().into(), has_more: pages.next().is_some() })
}

async fn post(State(posts): State<Posts>, Path(id): Path<u32>) -> Answer<Post> {
    posts.lock().unwrap().iter().find(|post| post.id == id).cloned().map(Json).ok_or(NOT_FOUND)
}

async fn edit(
    State(posts): State<Posts>,
    Path(id): Path<u32>,
    Json(title): Json<String>,
) -> Answer<Post> {
    tokio::time::sleep(Duration::from_millis(300)).await;
    let mut posts = posts.lock().unwrap();
    if posts.iter().any(|post| post.id != id && post.title == title) {
        return Err((StatusCode::CONFLICT, "another post has that title"));
    }
    let post = posts.iter_mut().find(|post| post.id == id).ok_or(NOT_FOUND)?;
    post.title = title;
    Ok(Json(post.clone()))
}
