use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self, #[slice(dependency)] _amount: u8) {}
}

fn main() {}
