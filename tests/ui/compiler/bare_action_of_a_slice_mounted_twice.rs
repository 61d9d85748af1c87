use slice_runtime::{Store, combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

#[combine]
#[derive(Default)]
pub struct App {
    left: Counter,
    right: Counter,
}

fn main() {
    let store = Store::new(App::default());
    store.dispatch(CounterAction::reset());
}
