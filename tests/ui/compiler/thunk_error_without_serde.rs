use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(serde)]
impl Counter {
    #[slice(thunk)]
    async fn fetch() -> Result<u8, std::fmt::Error> {
        Ok(0)
    }
}

fn main() {}
