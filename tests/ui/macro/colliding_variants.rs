use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add_one(&mut self) {}
    fn add_one_(&mut self) {}
}

fn main() {
    let _ = CounterAction::add_one_();
}
