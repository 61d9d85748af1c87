use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[mutation(optimistic = retitle)]
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn retitle(_draft: &mut slice_query::Draft<'_, Blog>) {}

fn main() {}
