//! A list whose rows index their item, and so panic if their selector runs after a removal.

use reactive_graph::computed::Memo;
use reactive_graph::effect::Effect;
use reactive_graph::graph::untrack;
use reactive_graph::{owner::Owner, traits::*, wrappers::read::Signal};
use slice_leptos::{provide_store, use_store};
use slice_runtime::entities::{Entities, Entity, ids};
use slice_runtime::{Store, slice};
use std::{cell::Cell, cell::RefCell, collections::BTreeMap, rc::Rc};

#[derive(Clone, PartialEq)]
pub struct Timer {
    id: u32,
    pub ticks: u32,
}

impl Entity for Timer {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

#[derive(Default)]
pub struct Timers {
    pub list: Entities<Timer>,
}

#[slice]
impl Timers {
    pub fn set(&mut self, id: u32, ticks: u32) {
        self.list.set_one(Timer { id, ticks });
    }

    pub fn remove(&mut self, id: u32) {
        self.list.remove_one(&id);
    }

    pub fn list(&self) -> &Entities<Timer> {
        &self.list
    }
}

impl Timers {
    pub fn ticks(&self, id: u32) -> u32 {
        HAS_INDEXED_REMOVED_ROW.set(HAS_INDEXED_REMOVED_ROW.get() || !self.list.contains(&id));
        self.list.get(&id).expect("the selector of a removed row has run").ticks
    }
}

thread_local! {
    /// Tokio catches a task's panic, so the panic alone would not fail a test.
    static HAS_INDEXED_REMOVED_ROW: Cell<bool> = const { Cell::new(false) };
}

pub const ROWS: u32 = 3;

pub fn store() -> Store<Timers> {
    let store = Store::<Timers>::default();
    set_all(&store, 0);
    store
}

pub fn set_all(store: &Store<Timers>, ticks: u32) {
    (0..ROWS).for_each(|id| store.dispatch(TimersAction::set(id, ticks)));
}

/// The ticks that each mounted row shows, by its id.
pub type Screen = Rc<RefCell<BTreeMap<u32, u32>>>;

/// Mounts a list. A row reads its ticks through `route`, and then calls `on_draw` with its id.
pub fn mount_list(
    store: &Store<Timers>,
    route: fn(Signal<u32>) -> Signal<u32>,
    on_draw: impl Fn(u32, u32) + Clone + 'static,
) -> (Owner, Screen) {
    let (root, screen) = (Owner::new(), Screen::default());
    let (parent, shown, mut rows) = (root.downgrade(), screen.clone(), BTreeMap::new());
    let own = screen.clone();
    let row = move |id| {
        let ticks = route(use_store::<Timers>().select(move |timers: &Timers| timers.ticks(id)));
        let (screen, on_draw) = (own.clone(), on_draw.clone());
        Effect::new(move || {
            screen.borrow_mut().insert(id, ticks.get());
            on_draw(id, ticks.get());
        });
    };
    root.with(|| {
        let ids = provide_store(store.clone()).select(ids(Timers::list));
        Effect::new(move || {
            let ids = ids.get();
            rows.retain(|id, _| ids.contains(id));
            shown.borrow_mut().retain(|id, _| ids.contains(id));
            for id in ids {
                rows.entry(id).or_insert_with(|| {
                    let owner = parent.upgrade().unwrap().child();
                    owner.with(|| untrack(|| row(id)));
                    owner
                });
            }
        });
    });
    (root, screen)
}

pub const ROUTES: [fn(Signal<u32>) -> Signal<u32>; 2] =
    [|ticks| ticks, |ticks| Memo::new(move |_| ticks.get()).into()];

#[track_caller]
pub fn assert_shows_all_but(screen: &Screen, removed: u32, ticks: u32) {
    assert!(!HAS_INDEXED_REMOVED_ROW.get());
    let rest = (0..ROWS).filter(|&id| id != removed).map(|id| (id, ticks));
    assert_eq!(*screen.borrow(), BTreeMap::from_iter(rest));
}
