use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn set(&mut self, #[slice(provided)] _api: u8) {}
}

fn main() {}
