use slice_runtime::slice;

pub struct Counter;

#[slice(serde)]
impl Counter {
    fn add(&mut self) {}

    #[slice(alias = "add")]
    fn plus(&mut self) {}
}

fn main() {}
