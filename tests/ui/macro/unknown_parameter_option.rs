use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self, #[slice(optional)] _amount: u8) {}
}

fn main() {
    let _ = CounterAction::add(1);
}
