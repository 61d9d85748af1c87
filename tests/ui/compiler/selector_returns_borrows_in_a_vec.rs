use slice_runtime::{Store, slice};

struct Users(Vec<String>);

#[slice]
impl Users {
    fn short(&self) -> Vec<&String> {
        self.0.iter().filter(|name| name.len() < 5).collect()
    }
}

fn main() {
    let _watch = Store::new(Users(Vec::new())).watch(Users::short, |_| {});
}
