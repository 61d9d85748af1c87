use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query(first_page = 1, next_page = after)]
    async fn post(&self) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
