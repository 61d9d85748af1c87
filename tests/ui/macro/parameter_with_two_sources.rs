use slice_runtime::slice;

pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk)]
    async fn fetch(#[slice(dependency, provided)] _api: u8) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
