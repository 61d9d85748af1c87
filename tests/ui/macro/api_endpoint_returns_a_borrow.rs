use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn name(&self) -> Result<&str, String> {
        todo!()
    }
}

fn main() {}
