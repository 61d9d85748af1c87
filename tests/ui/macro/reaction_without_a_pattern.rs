use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[on]
    fn cleared(&mut self) {}
}

fn main() {}
