use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

pub struct Opaque;

#[slice(serde)]
impl Counter {
    #[slice(thunk)]
    async fn fetch() -> Result<u8, Opaque> {
        Ok(0)
    }
}

fn main() {}
