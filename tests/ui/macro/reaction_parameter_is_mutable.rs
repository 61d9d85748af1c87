use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self, _amount: u8) {}

    #[on(CounterAction::Add { _amount })]
    fn added(&mut self, _amount: &mut u8) {}
}

fn main() {}
