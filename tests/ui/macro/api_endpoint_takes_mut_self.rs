use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[mutation]
    async fn post(&mut self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
