use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self, _amount: i64) {}
}

fn main() {
    let _ = CounterAction::add("five");
}
