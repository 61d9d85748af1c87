use slice_query::api;

struct Blog;

#[derive(Clone)]
struct Tag;

#[api]
impl Blog {
    #[query(provides = [Tag])]
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
