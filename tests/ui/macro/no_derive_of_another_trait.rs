use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(no_derive(Hash))]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {}
