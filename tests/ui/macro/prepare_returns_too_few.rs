use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(prepare = stamped)]
    fn add(&mut self, _id: u8, _time: u64, _amount: u8) {}

    fn stamped() -> (u8, u64) {
        (0, 0)
    }
}

fn main() {
    let _ = CounterAction::add();
}
