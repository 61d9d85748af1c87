//! A state whose page comes and goes. Each binding draws `Home` from a scope while it is there.

use slice_runtime::{Store, combine, slice};

pub struct Home(u32);

#[slice]
impl Home {
    pub fn add(&mut self) {
        self.0 += 1;
    }

    pub fn count(&self) -> u32 {
        self.0
    }
}

#[combine(reducers)]
pub enum Page {
    Home(Home),
    Away,
}

#[combine]
impl Page {
    fn enter(&mut self, count: u32) {
        *self = Self::Home(Home(count));
    }

    fn leave(&mut self) {
        *self = Self::Away;
    }

    pub fn is_home(&self) -> bool {
        matches!(self, Self::Home(_))
    }
}

pub fn store() -> Store<Page> {
    Store::new(Page::Home(Home(0)))
}

/// The actions between two renders, and what the page shows after them.
pub fn story() -> [(Vec<PageAction>, &'static str); 5] {
    let add = || PageAction::Home(HomeAction::add());
    let (enter, leave) = (PageOwnAction::enter, PageOwnAction::leave);
    [
        (vec![add()], "1"),
        (vec![add(), PageAction::Own(leave())], "away"),
        (vec![PageAction::Own(enter(5))], "5"),
        (vec![PageAction::Own(leave()), PageAction::Own(enter(8))], "8"),
        (vec![add()], "9"),
    ]
}
