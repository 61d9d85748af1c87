use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn run(&mut self, _job: Box<dyn Fn()>) {}

    #[on(CounterAction::Run { .. })]
    fn ran(&mut self) {}
}

fn main() {}
