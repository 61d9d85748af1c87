use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[mutation]
    async fn ping(&self) {
        todo!()
    }
}

fn main() {}
