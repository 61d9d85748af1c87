use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice(renam_all = "camelCase", action = Message)]
impl Counter {
    fn reset(&mut self) {}
}

fn main() {
    let _ = Message::reset();
}
