use slice_query::api;

struct Blog;

struct Post;

#[api]
impl Blog {
    #[query]
    async fn post(&self, _id: u32) -> Result<Post, String> {
        todo!()
    }
}

fn main() {}
