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
    Two(Home, Home),
    Named { home: Home },
    Borrowed(&'static str),
    #[combine(private)]
    Nothing,
    Misplaced(#[combine(skip)] u8),
}

fn main() {}
