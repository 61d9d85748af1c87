use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn pop(&mut self) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
