use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(skp)]
    pub fn pop(&mut self) -> u8 {
        0
    }
}

fn main() {}
