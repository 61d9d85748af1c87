use slice_query::api;

struct Blog;

#[api]
impl Default for Blog {
    fn default() -> Self {
        Self
    }
}

fn main() {}
