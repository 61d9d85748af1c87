use slice_runtime::{combine, slice};

#[derive(Default)]
pub struct Home;

#[slice]
impl Home {
    pub fn count(&self) -> u8 {
        0
    }
}

#[combine]
pub enum Page {
    Home(Home),
    Failed(String),
}

#[combine]
pub struct App {
    name: Option<String>,
}

fn main() {}
