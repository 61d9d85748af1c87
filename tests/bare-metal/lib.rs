//! Passes by compiling: generated code and a store, on targets without `std`. See `.ci/targets`.

#![no_std]

use slice_runtime::{LocalStore, combine, slice};

#[derive(Clone, Default)]
pub struct Led(bool);

#[cfg_attr(feature = "serde", slice(serde))]
#[cfg_attr(not(feature = "serde"), slice)]
impl Led {
    pub fn set(&mut self, is_on: bool) {
        self.0 = is_on;
    }

    pub fn is_on(&self) -> bool {
        self.0
    }
}

#[derive(Clone, Default)]
pub struct Buzzer(bool);

#[slice]
impl Buzzer {
    pub fn follow(&mut self, #[slice(read)] led: &Led, unless: impl IntoIterator<Item = bool>) {
        self.0 = led.0 && !unless.into_iter().any(|is_muted| is_muted);
    }
}

#[combine]
#[derive(Clone)]
pub enum Port {
    Buzzer(Buzzer),
    Unplugged,
}

#[combine]
#[derive(Clone, Default)]
pub struct Board {
    pub port: Option<Port>,
    #[cfg(feature = "undo")]
    pub led: slice_runtime::undo::Undoable<Led>,
    #[cfg(not(feature = "undo"))]
    pub led: Led,
}

pub fn light(pin: fn(&bool)) {
    let store = LocalStore::new(Board::default());
    let _watch = store.watch(Led::is_on, pin);
    store.dispatch(LedAction::set(true));
    store.dispatch(BuzzerAction::follow([false]));
}
