use slice_runtime::combine;

#[combine]
fn main() {}
