use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn drain(&mut self, _into: &mut Vec<u8>) {}
}

fn main() {
    let _ = CounterAction::drain(&mut vec![]);
}
