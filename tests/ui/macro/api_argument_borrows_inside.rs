use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post(&self, _id: Option<&str>) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
