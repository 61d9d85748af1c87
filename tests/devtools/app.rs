//! The program that `drive.mjs` inspects. It adds each number on standard input to a counter, and
//! prints the counter whenever it changes.

use serde::{Deserialize, Serialize};
use slice_runtime::{Store, devtools::DevTools, slice};
use std::error::Error;

#[derive(Clone, Default, Serialize, Deserialize)]
struct Counter {
    value: i64,
}

#[slice(serde)]
impl Counter {
    fn add(&mut self, amount: i64) {
        self.value += amount;
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let port: u16 = std::env::args().nth(1).ok_or("expected the server's port")?.parse()?;
    let devtools = DevTools::new("Rust counter").server(([127, 0, 0, 1], port));
    let store = Store::builder(Counter::default()).devtools(devtools).build();
    let _watch = store.watch(|counter: &Counter| counter.value, |value| println!("{value}"));
    for line in std::io::stdin().lines() {
        store.dispatch(CounterAction::add(line?.parse()?));
    }
    Ok(())
}
