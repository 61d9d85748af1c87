use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(serd)]
impl Counter {
    fn reset(&mut self) {}

    fn finish(self) {}

    async fn load(&mut self) {}
}

fn main() {
    let _ = CounterAction::reset();
}
