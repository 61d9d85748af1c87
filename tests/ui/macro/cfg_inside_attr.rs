use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    #[slice(attr(cfg(test)))]
    fn add(&mut self) {}
}

fn main() {}
