use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    #[slice(thunk, concurrency = "first", per_argument)]
    async fn fetch(_id: f32) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
