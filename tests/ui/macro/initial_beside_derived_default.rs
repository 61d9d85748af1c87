use slice_runtime::slice;

#[slice]
#[derive(Default)]
pub struct Counter {
    #[slice(initial = 1)]
    pub step: u8,
}

fn main() {}
