use slice_runtime::slice;

pub struct Cart;

#[slice]
impl Cart {
    fn add(&mut self, #[slice(read)] _name: &str) {}
}

fn main() {
    _ = CartAction::add();
}
