use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    fn stop(&mut self) {}

    #[slice(thunk, abort_on = CounterAction::Stop if self.0)]
    async fn fetch() -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
