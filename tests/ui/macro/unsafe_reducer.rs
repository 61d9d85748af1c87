use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    unsafe fn poke(&mut self) {}
}

fn main() {}
