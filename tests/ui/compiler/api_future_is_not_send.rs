use slice_query::api;

struct Blog;

#[api]
impl Blog {
    #[query]
    async fn post(&self, _id: u32) -> Result<String, String> {
        let text = std::rc::Rc::new(1);
        std::future::ready(()).await;
        Ok(text.to_string())
    }
}

fn main() {}
