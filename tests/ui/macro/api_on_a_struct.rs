use slice_query::api;

#[api]
struct Shop;

fn main() {}
