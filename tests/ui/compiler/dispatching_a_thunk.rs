use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk)]
    async fn fetch(_id: u8) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {
    Store::new(Counter).dispatch(CounterAction::fetch(1));
}
