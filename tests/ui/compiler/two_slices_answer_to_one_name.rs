use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice(serde)]
impl Counter {
    fn reset(&mut self) {}
}

#[combine(serde)]
#[derive(Default)]
pub struct App {
    left: Counter,
    right: Counter,
}

fn main() {}
