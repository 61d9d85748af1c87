use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn search(&self, _filters: std::collections::HashMap<u8, u8>) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
