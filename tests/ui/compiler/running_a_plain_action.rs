use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {
    let _run = Store::new(Counter).run(CounterAction::reset());
}
