use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self, _amount: String) {}

    #[on(CounterAction::Add { _amount })]
    fn added(&mut self, _amount: String) {}
}

fn main() {}
