use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk)]
    async fn fetch(_id: u8) {}

    #[on(CounterAction::FetchPending { .. })]
    fn loading(&mut self) {}
}

fn main() {
    let _run = Store::new(Counter).run(CounterAction::fetch(1));
}
