use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    pub fn value(&self, #[slice(default)] _scale: u8) {}
}

fn main() {}
