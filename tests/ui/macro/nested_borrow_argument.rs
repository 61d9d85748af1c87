use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn rename(&mut self, _name: Result<&str, u8>) {}
}

fn main() {
    let _ = CounterAction::rename(Ok("a"));
}
