//! Counts the heap that is in use after more and more requests.

use peak_alloc::PeakAlloc;
use server_bench::{pages, serve, start};
use std::time::Duration;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

#[tokio::main]
async fn main() {
    start();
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
