use slice_runtime::slice;

pub struct Counter;

#[slice(serde)]
impl Counter {
    #[slice(thunk)]
    async fn load(#[slice(dependency, meta)] _api: u8) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
