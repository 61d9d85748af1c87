use slice_runtime::slice;

pub struct Counter;

#[slice(serde)]
impl Counter {
    fn add(&mut self, #[slice(meta)] keys: u8) {
        let _ = keys;
    }
}

fn main() {}
