use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn set(&mut self, _to: Quantity) {}
}

fn main() {}
