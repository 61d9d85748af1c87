use slice_runtime::slice;

#[slice(serde)]
pub struct Counter {}

fn main() {}
