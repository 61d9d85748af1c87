use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    async fn load(&mut self) {}
}

fn main() {
    let _ = CounterAction::load();
}
