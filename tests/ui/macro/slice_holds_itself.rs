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
#[derive(Default)]
pub struct Folder {
    home: Home,
    children: slice_runtime::keyed::Keyed<u32, Folder>,
}

#[combine]
pub enum Page {
    Home(Home),
    Over(Box<Option<Self>>),
}

fn main() {}
