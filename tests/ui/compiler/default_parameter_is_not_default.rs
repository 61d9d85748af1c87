use slice_runtime::slice;

pub struct Counter;

#[slice(serde)]
impl Counter {
    fn add(&mut self, #[slice(default)] _amount: std::num::NonZeroU8) {}
}

fn main() {}
