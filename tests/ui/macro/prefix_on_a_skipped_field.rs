use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine]
pub struct App {
    #[combine(skip, prefix = "old")]
    pub counter: Counter,
}

fn main() {}
