//! Times the two pages in turns.

use server_bench::{pages, serve, start};
use std::time::Duration;

const ROUNDS: usize = 21;

fn median<T: PartialOrd + Copy>(mut values: Vec<T>) -> T {
    values.sort_by(|one, other| one.partial_cmp(other).unwrap());
    values[values.len() / 2]
}

#[tokio::main]
async fn main() {
    start();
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
        println!(
            "| {rows} | {} µs | {} µs | {ratio:.2} |",
            median::<Duration>(plain).as_micros(),
            median::<Duration>(store).as_micros()
        );
    }
}
