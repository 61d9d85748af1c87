use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(concurrency = "latest")]
    fn reset(&mut self) {}
}

fn main() {}
