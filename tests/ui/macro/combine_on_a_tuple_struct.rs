use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine]
pub struct App(pub Counter);

fn main() {}
