use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[slice]
impl Counter {
    fn clear(&mut self) {}
}

fn main() {}
