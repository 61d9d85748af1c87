use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[on(_)]
    fn anything(&mut self) {}
}

fn main() {}
