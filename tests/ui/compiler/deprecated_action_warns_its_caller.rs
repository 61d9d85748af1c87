#![deny(deprecated)]

use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[deprecated = "use `add`"]
    fn increment(&mut self) {}
}

fn main() {
    let _ = CounterAction::increment();
}
