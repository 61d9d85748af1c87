use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine(reducers)]
pub struct App {
    pub own: Counter,
}

#[combine]
impl App {}

fn main() {}
