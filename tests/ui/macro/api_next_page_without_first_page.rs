use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query(next_page = after)]
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
