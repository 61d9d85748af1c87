use slice_runtime::slice;

#[slice]
pub fn counter() {}

fn main() {}
