//! Renders one page through leptos_axum's handler, on plain resources or on a store.

pub mod app;
pub mod pages;

use axum::{body::Body, http::Request};
use leptos::IntoView;
use std::time::{Duration, Instant};

const AT_ONCE: u32 = 16;

/// Gives Leptos its executor.
pub fn start() {
    leptos_axum::generate_route_list(|| ());
}

/// Serves `requests` pages to several visitors at once, and gives the time for one.
pub async fn serve<V: IntoView + 'static>(
    page: fn(u32) -> V,
    rows: u32,
    requests: u32,
) -> Duration {
    let (start, mut visitors) = (Instant::now(), tokio::task::JoinSet::new());
    for visitor in 0..AT_ONCE {
        visitors.spawn(async move {
            let (handler, last_row) = (
                leptos_axum::render_app_to_stream(move || page(rows)),
                format!("/items/{}\"", rows - 1),
            );
            for _ in (visitor..requests).step_by(AT_ONCE as usize) {
                let response = handler(Request::new(Body::empty())).await;
                let html = axum::body::to_bytes(response.into_body(), usize::MAX).await.unwrap();
                assert!(str::from_utf8(&html).unwrap().contains(&last_row));
            }
        });
    }
    visitors.join_all().await;
    start.elapsed() / requests
}
