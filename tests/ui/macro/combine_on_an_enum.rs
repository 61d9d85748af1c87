use slice_runtime::combine;

#[combine]
pub enum App {}

fn main() {}
