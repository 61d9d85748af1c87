use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk, condition = is_new)]
    async fn fetch(_id: u8) -> Result<u8, String> {
        Ok(0)
    }

    pub fn is_new(&self, _name: &str) -> bool {
        true
    }
}

fn main() {
    let _run = Store::new(Counter).run(CounterAction::fetch(1));
}
