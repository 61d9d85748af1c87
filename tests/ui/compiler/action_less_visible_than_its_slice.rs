use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(vis = "pub(crate)")]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {}
