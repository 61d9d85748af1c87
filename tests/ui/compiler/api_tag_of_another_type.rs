use slice_query::api;

struct Blog;

#[api(tag = u32)]
impl Blog {
    #[query(provides = ["post"])]
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
