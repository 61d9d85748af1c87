use slice_runtime::slice;

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn run(&mut self, _job: &dyn Fn()) {}
}

fn main() {}
