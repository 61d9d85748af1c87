use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}

    fn add(&mut self) {
        let _ = self.;
    }
}

fn main() {
    let _ = CounterAction::reset();
    let _ = CounterAction::add();
}
