use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk)]
    fn fetch(_id: u8) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {
    let _run = Store::new(Counter).run(CounterAction::fetch(1));
}
