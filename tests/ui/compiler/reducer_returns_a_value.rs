use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn pop(&mut self) -> Option<u8> {
        None
    }
}

fn main() {
    let _ = CounterAction::pop();
}
