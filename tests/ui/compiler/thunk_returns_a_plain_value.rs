use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk)]
    async fn fetch(_id: u8) -> u8 {
        0
    }
}

fn main() {
    let _run = Store::new(Counter).run(CounterAction::fetch(1));
}
