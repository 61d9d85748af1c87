use slice_query::api;

#[derive(Clone)]
struct Post;

struct Blog;

#[api(keep_equal)]
impl Blog {
    #[query]
    async fn post(&self) -> Result<Post, String> {
        Ok(Post)
    }
}

fn main() {}
