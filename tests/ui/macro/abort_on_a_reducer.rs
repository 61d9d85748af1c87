use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    #[slice(abort_on = CounterAction::Set)]
    fn set(&mut self) {}
}

fn main() {}
