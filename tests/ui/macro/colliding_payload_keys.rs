use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn set(&mut self, _x: u8, #[slice(rename = "_x")] _y: u8) {}
}

fn main() {}
