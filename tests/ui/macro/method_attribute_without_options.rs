use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice]
    fn reset(&mut self) {}
}

fn main() {
    let _ = CounterAction::reset();
}
