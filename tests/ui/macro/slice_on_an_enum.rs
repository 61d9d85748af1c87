use slice_runtime::slice;

#[slice]
pub enum Light {
    On,
}

fn main() {}
