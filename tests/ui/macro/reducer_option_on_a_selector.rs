use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(rename = "get")]
    pub fn value(&self) {}
}

fn main() {}
