use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}

    #[on(CounterAction::Reset)]
    fn cleared(&self) {}
}

fn main() {}
