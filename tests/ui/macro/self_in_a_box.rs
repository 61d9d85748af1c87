use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn finish(self: Box<Self>) {}
}

fn main() {}
