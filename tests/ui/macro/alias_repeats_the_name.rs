use slice_runtime::slice;

pub struct Counter;

#[slice(serde, alias = "counter")]
impl Counter {
    #[slice(alias = "add")]
    fn add(&mut self) {}
}

fn main() {}
