use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post(_id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
