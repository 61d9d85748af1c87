use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(rename_all = "camel")]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {}
