use slice_query::api;

struct Blog;

#[derive(Clone)]
struct Post;

#[api(serde)]
impl Blog {
    #[query]
    async fn post(&self, _id: u32) -> Result<Post, String> {
        todo!()
    }
}

fn main() {}
