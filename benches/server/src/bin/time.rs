//! Times the two pages in turns.

use leptos::IntoView;
use server_bench::{app, pages, serve, start};
use std::time::Duration;

const ROUNDS: usize = 21;

fn median<T: PartialOrd + Copy>(mut values: Vec<T>) -> T {
    values.sort_by(|one, other| one.partial_cmp(other).unwrap());
    values[values.len() / 2]
}

/// Prints a line of the table for each size of the page.
async fn compare<A: IntoView + 'static, B: IntoView + 'static>(
    name: &str,
    on_resources: fn(u32) -> A,
    on_a_store: fn(u32) -> B,
) {
    for (rows, requests) in [(20, 1600), (200, 400), (2000, 64)] {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let plain = serve(on_resources, rows, requests).await;
            rounds.push((plain, serve(on_a_store, rows, requests).await));
        }
        let ratio =
            median(rounds.iter().map(|(plain, store)| store.div_duration_f64(*plain)).collect());
        let (plain, store) = rounds.into_iter().unzip();
        println!(
            "| {name} | {rows} | {} µs | {} µs | {ratio:.2} |",
            median::<Duration>(plain).as_micros(),
            median::<Duration>(store).as_micros()
        );
    }
}

#[tokio::main]
async fn main() {
    start();
    println!("| Page | Rows | Resources | Store | Ratio |\n|---|--:|--:|--:|--:|");
    compare(
        "in an app",
        |rows| app::around(pages::on_resources, rows),
        |rows| app::around(pages::on_a_store, rows),
    )
    .await;
    compare("alone", pages::on_resources, pages::on_a_store).await;
}
