use slice_query::api;

struct Blog;

#[api]
impl Blog {
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
