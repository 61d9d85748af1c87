use slice_runtime::{combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine]
pub struct App {
    pub size: (u8, u8),
}

fn main() {}
