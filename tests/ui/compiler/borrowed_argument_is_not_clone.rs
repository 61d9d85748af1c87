use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn set(&mut self, _to: &Counter) {}
}

fn main() {}
