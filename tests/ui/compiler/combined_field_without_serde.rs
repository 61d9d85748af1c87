use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine(serde)]
pub struct App {
    counter: Counter,
}

fn main() {}
