use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(action = Counter)]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {}
