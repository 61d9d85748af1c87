//! One state for the tests of every binding, and seeded steps that change it in every way.

pub mod outage;
pub mod pages;
pub mod shop;
pub mod suspended;
pub mod tree;

pub use fastrand::Rng;
pub use futures_channel::oneshot;

use serde::{Deserialize, Serialize};
use slice_runtime::effects::Status;
use slice_runtime::entities::{CowEntities, Entity};
use slice_runtime::keyed::Keyed;
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Rejection, Store, combine, slice};
use std::{cell::RefCell, fmt::Display, rc::Rc};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Counter {
    pub value: i64,
    pub reply: Status<String, String>,
}

#[slice(serde)]
impl Counter {
    pub fn add(&mut self, amount: i64) {
        self.value += amount;
    }

    /// Its future is not `Send`.
    #[slice(thunk)]
    pub async fn fetch(
        #[slice(dependency)] reply: oneshot::Receiver<String>,
    ) -> Result<String, String> {
        let error = Rc::new("no reply");
        reply.await.map_err(|_| error.to_string())
    }

    #[on(thunk = CounterAction::fetch)]
    fn track(&mut self, status: Status<String, String>) {
        self.reply = status;
    }

    pub fn value(&self) -> i64 {
        self.value
    }

    pub fn double(&self) -> i64 {
        self.value * 2
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub id: u32,
    pub value: u32,
}

impl Entity for Row {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Rows(CowEntities<Row>);

#[slice(serde)]
impl Rows {
    pub fn set(&mut self, id: u32, value: u32) {
        self.0.set_one(Row { id, value });
    }

    pub fn remove(&mut self, id: u32) {
        self.0.remove_one(&id);
    }

    pub fn list(&self) -> &CowEntities<Row> {
        &self.0
    }

    /// Panics for a row that is gone, as a selector written for one row does.
    pub fn value_of(&self, id: u32) -> u32 {
        self.0.get(&id).expect("the selector of a removed row ran").value
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tab(pub u32);

#[slice(serde)]
impl Tab {
    pub fn set(&mut self, value: u32) {
        self.0 = value;
    }

    pub fn value(&self) -> u32 {
        self.0
    }
}

pub type Tabs = Keyed<u32, Tab>;

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct World {
    pub counter: Counter,
    pub rows: Undoable<Rows>,
    pub tabs: Tabs,
}

impl World {
    pub fn tab_keys(&self) -> Vec<u32> {
        self.tabs.iter().map(|(key, _)| *key).collect()
    }

    /// What each component of the tests' page shows: its name, and its value.
    pub fn shown(&self) -> Vec<(String, String)> {
        let rows = self.rows.present().list().iter();
        let rows = rows.flat_map(|row| {
            ["row", "indexed"].map(|kind| (format!("{kind}{}", row.id), row.value.to_string()))
        });
        let tabs = self.tabs.iter().map(|(key, tab)| (format!("tab{key}"), tab.0.to_string()));
        let counter =
            ("counter".into(), format!("{}/{}", self.counter.value(), self.counter.double()));
        [counter].into_iter().chain(rows).chain(tabs).collect()
    }
}

/// Changes the state, alone or in a batch, a transaction, an undo or a jump in time.
pub fn step(store: &Store<World>, rng: &mut Rng, earlier: &mut World) {
    nested_step(store, rng, earlier, 0);
}

fn nested_step(store: &Store<World>, rng: &mut Rng, earlier: &mut World, depth: u8) {
    let (id, value, tab) = (rng.u32(..5), rng.u32(..3), Tabs::at(rng.u32(..3)));
    let several = |rng: &mut Rng, earlier: &mut World| {
        (0..rng.u8(..4)).for_each(|_| nested_step(store, rng, earlier, depth + 1));
    };
    match rng.u8(..22) {
        0 => *earlier = store.snapshot(),
        1 => *earlier = store.replace(earlier.clone()),
        2 if depth == 0 => store.preview(earlier.clone()),
        3 if depth < 2 => store.batch(|| several(rng, earlier)),
        4 | 5 if depth < 2 => {
            _ = store.transaction(|tx| -> Result<(), Rejection> {
                several(rng, earlier);
                if rng.bool() { Ok(()) } else { Err(tx.abort("no")) }
            });
        }
        6 | 7 => _ = store.try_dispatch(UndoAction::<RowsAction>::Jump(rng.isize(-2..3))),
        8 | 9 => store.dispatch(CounterAction::add(value.into())),
        10 | 11 => store.dispatch(tab.insert()),
        12 => store.dispatch(tab.remove()),
        13 | 14 => _ = store.try_dispatch(tab.action(TabAction::set(value))),
        15 | 16 => store.dispatch(RowsAction::remove(id)),
        _ => store.dispatch(RowsAction::set(id, value)),
    }
}

/// The components of `after` that are new, or show another value than in `before`, sorted.
pub fn changed(before: &[(String, String)], after: &[(String, String)]) -> Vec<(String, String)> {
    let mut changed = Vec::from_iter(after.iter().filter(|shown| !before.contains(shown)).cloned());
    changed.sort();
    changed
}

thread_local! {
    static RENDERED: RefCell<Vec<(String, String)>> = RefCell::default();
}

/// Notes that a component renders, and gives its text.
pub fn render(name: impl Display, value: impl Display) -> String {
    RENDERED.with_borrow_mut(|rendered| rendered.push((name.to_string(), value.to_string())));
    format!("{name}={value};")
}

/// What has rendered since the last call, sorted.
pub fn rendered() -> Vec<(String, String)> {
    let mut rendered = RENDERED.take();
    rendered.sort();
    rendered
}

/// The text of the tests' page.
pub fn text(world: &World) -> String {
    world.shown().iter().map(|(name, value)| format!("{name}={value};")).collect()
}
