use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(prepare = stamped)]
    fn add(&mut self, _time: u64) {}
}

fn main() {}
