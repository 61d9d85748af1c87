//! Renders the same page on plain resources and on a store, in turns, through leptos_axum's handler.

mod pages;

use axum::{body::Body, http::Request};
use leptos::IntoView;
use peak_alloc::PeakAlloc;
use std::time::{Duration, Instant};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const AT_ONCE: u32 = 16;
const ROUNDS: usize = 21;

/// Serves `requests` pages to several visitors at once, and gives the time for one.
async fn serve<V: IntoView + 'static>(page: fn(u32) -> V, rows: u32, requests: u32) -> Duration {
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

fn median<T: PartialOrd + Copy>(mut values: Vec<T>) -> T {
    values.sort_by(|one, other| one.partial_cmp(other).unwrap());
    values[values.len() / 2]
}

#[tokio::main]
async fn main() {
    // This gives Leptos its executor.
    leptos_axum::generate_route_list(|| ());

    println!("| Rows | Resources | Store | Ratio |\n|--:|--:|--:|--:|");
    for (rows, requests) in [(20, 1600), (200, 400), (2000, 64)] {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let plain = serve(pages::on_resources, rows, requests).await;
            rounds.push((plain, serve(pages::on_a_store, rows, requests).await));
        }
        let ratio =
            median(rounds.iter().map(|(plain, store)| store.div_duration_f64(*plain)).collect());
        let (plain, store) = rounds.into_iter().unzip();
        println!("| {rows} | {:.0?} | {:.0?} | {ratio:.2} |", median(plain), median(store));
    }

    println!("\n| Requests on a store | Heap in use afterwards |\n|--:|--:|");
    let mut served = 0;
    for total in [1_000, 10_000, 100_000] {
        serve(pages::on_a_store, 20, total - served).await;
        served = total;
        // The last requests' tasks end just after their responses.
        std::thread::sleep(Duration::from_millis(100));
        println!("| {total} | {:.1} KB |", HEAP.current_usage_as_kb());
    }
}
