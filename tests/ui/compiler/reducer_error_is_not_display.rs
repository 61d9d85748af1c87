use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn check(&mut self) -> Result<(), ()> {
        Ok(())
    }
}

fn main() {}
