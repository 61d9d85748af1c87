use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(no_rollback)]
    fn reset(&mut self) {}
}

fn main() {
    let _ = CounterAction::reset();
}
