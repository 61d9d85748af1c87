use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}

    fn add(&mut self, _amount: u8) {}

    #[on(CounterAction::Add { _amount } | CounterAction::Reset)]
    fn added(&mut self, _amount: &u8) {}
}

fn main() {}
