use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post(&self, _id: u32) -> Option<String> {
        todo!()
    }
}

fn main() {}
