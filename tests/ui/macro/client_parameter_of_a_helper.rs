use slice_query::{Client, api};

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post(&self) -> Result<u8, String> {
        Ok(0)
    }

    pub fn helper(&self, #[api(client)] _client: &Client<Self>) {}
}

fn main() {}
