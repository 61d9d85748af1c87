use slice_runtime::{Store, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {
    let shared = std::rc::Rc::new(());
    let _subscription = Store::new(Counter).subscribe(move |_| *shared);
}
