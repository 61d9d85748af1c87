use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine]
#[derive(Default)]
pub struct App {
    counter: Counter,
}

#[combine]
impl App {
    fn reset(&mut self) {}
}

fn main() {}
