use slice_query::api;

struct Blog(std::cell::Cell<u8>);

#[api]
impl Blog {
    #[query]
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
