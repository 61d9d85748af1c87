use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk)]
    async fn fetch<T>(_id: T) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {
    let _run = Store::new(Counter).run(CounterAction::fetch(1));
}
