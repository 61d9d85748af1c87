use slice_runtime::slice;

macro_rules! more_reducers {
    () => {};
}

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}

    more_reducers!();
}

fn main() {
    let _ = CounterAction::reset();
}
