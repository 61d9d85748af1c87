use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(skip)]
    pub const MAX: u8 = 9;
}

fn main() {}
