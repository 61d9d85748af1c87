use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post<T>(&self, _id: T) -> Result<T, String> {
        todo!()
    }
}

fn main() {}
