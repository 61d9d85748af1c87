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
}

fn main() {
    slice_runtime::Store::new(Page::Home(Home)).select(Home::count);
}
