use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[mutation(invalidate_if = String::is_empty)]
    async fn edit(&self) -> Result<u8, String> {
        Ok(0)
    }
}

fn main() {}
