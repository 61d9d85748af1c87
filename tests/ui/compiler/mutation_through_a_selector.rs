use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    pub fn reset(&mut self) {}
}

fn main() {
    Store::new(Counter).read(|counter| counter.reset());
}
