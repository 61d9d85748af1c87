use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self) {}

    fn half(&mut self, n) {}
}

fn main() {}
