use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(serde)]
impl Counter {
    fn set(&mut self, _to: Counter) {}
}

fn main() {}
