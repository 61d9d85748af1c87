use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add<T: Into<i64>>(&mut self, _amount: T) {}
}

fn main() {
    let _ = CounterAction::add(1);
}
