use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn check(&mut self) -> Result<(), String> {
        Ok(())
    }
}

fn main() {}
