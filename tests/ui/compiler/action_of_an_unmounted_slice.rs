use slice_runtime::{Store, combine, slice};

#[derive(Clone, Default)]
pub struct Counter;

#[slice]
impl Counter {
    fn reset(&mut self) {}
}

pub struct Session;

#[slice]
impl Session {
    fn log_out(&mut self) {}

    pub fn user(&self) -> u8 {
        0
    }
}

#[combine]
#[derive(Default)]
pub struct App {
    counter: Counter,
}

fn main() {
    let store = Store::new(App::default());
    store.dispatch(SessionAction::log_out());
}
