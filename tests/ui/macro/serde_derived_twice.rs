use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(serde, derive(serde::Serialize))]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {}
