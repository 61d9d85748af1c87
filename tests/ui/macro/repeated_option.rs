use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(name = "a", name = "b")]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {}
