use slice_query::api;

struct Shop<T>(T);

#[api]
impl<T> Shop<T> {
    #[query]
    async fn post(&self, _id: u32) -> Result<String, String> {
        todo!()
    }
}

fn main() {}
