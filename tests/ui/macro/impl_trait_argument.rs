use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn rename(&mut self, _name: impl AsRef<str>) {}
}

fn main() {
    let _ = CounterAction::rename("a");
}
