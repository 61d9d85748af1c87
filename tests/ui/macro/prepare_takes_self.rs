use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(prepare = stamped)]
    fn add(&mut self, _time: u64) {}

    fn stamped(&self) -> u64 {
        0
    }
}

fn main() {
    let _ = CounterAction::add();
}
