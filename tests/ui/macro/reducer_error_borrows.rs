use slice_runtime::slice;

#[derive(Clone)]
pub struct Counter;

#[slice]
impl Counter {
    fn check(&mut self) -> Result<(), &str> {
        Err("refused")
    }
}

fn main() {}
