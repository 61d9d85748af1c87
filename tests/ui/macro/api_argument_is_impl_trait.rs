use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post(&self, _id: impl Into<u32>) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
