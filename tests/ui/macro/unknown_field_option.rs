use slice_runtime::slice;

#[slice]
pub struct Counter {
    #[slice(inital = 1)]
    pub value: u8,
}

fn main() {}
