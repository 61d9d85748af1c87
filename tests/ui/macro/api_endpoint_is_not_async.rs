use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn elsewhere() {
    _ = BlogQuery::post(1);
}

fn main() {}
