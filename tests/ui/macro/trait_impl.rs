use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Drop for Counter {
    fn drop(&mut self) {}
}

fn main() {}
