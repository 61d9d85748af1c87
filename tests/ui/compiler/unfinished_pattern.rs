use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn add(&mut self) {}

    #[on(CounterAction::)]
    fn follow(&mut self) {}
}

fn main() {}
