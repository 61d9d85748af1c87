//! Decides which components render after a change.
//!
//! Yew has no memo that it pulls, so the selectors run here: oldest component first, and only once
//! the renders before have been done. A row that its parent removes so never runs its selector.

use crate::reader::Reader;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use yew::scheduler::{self, Runnable};

#[derive(Default)]
struct Schedule {
    readers: BTreeMap<u64, Rc<Reader>>,
    expired: BTreeSet<u64>,
    is_running: bool,
}

thread_local! {
    static SCHEDULE: RefCell<Schedule> = RefCell::default();
}

pub(crate) fn add(reader: impl FnOnce(u64) -> Reader) -> Rc<Reader> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let reader = Rc::new(reader(NEXT.fetch_add(1, Relaxed)));
    // A server renders each component once.
    if cfg!(target_family = "wasm") {
        SCHEDULE.with_borrow_mut(|schedule| schedule.readers.insert(reader.id, reader.clone()));
    }
    reader
}

pub(crate) fn remove(id: u64) {
    _ = SCHEDULE.try_with(|schedule| {
        let mut schedule = schedule.borrow_mut();
        schedule.expired.remove(&id);
        schedule.readers.remove(&id)
    });
}

pub(crate) fn expire(id: u64) {
    let starts = SCHEDULE.with_borrow_mut(|schedule| {
        schedule.readers.contains_key(&id)
            && schedule.expired.insert(id)
            && !std::mem::replace(&mut schedule.is_running, true)
    });
    if starts {
        scheduler::push(Box::new(Turn));
    }
}

/// Whether a component that Yew is rendering may see the new state: no older one, which may be its
/// parent, is still to render. If not, it stays expired.
pub(crate) fn take_turn(id: u64) -> bool {
    let is_expired = SCHEDULE.with_borrow(|schedule| schedule.expired.contains(&id));
    if is_expired && render_next(id) {
        return false;
    }
    SCHEDULE.with_borrow_mut(|schedule| schedule.expired.remove(&id));
    true
}

/// Finds the oldest component below `limit` whose values changed, and has it render.
fn render_next(limit: u64) -> bool {
    let next = || {
        SCHEDULE.with_borrow_mut(|schedule| {
            let id = *schedule.expired.first().filter(|&&id| id < limit)?;
            schedule.expired.remove(&id);
            schedule.readers.get(&id).cloned()
        })
    };
    let changed = std::iter::from_fn(next).find(|reader| reader.has_changed());
    changed.inspect(|reader| reader.render.force_update()).is_some()
}

struct Turn;

impl Runnable for Turn {
    /// Yew runs this ahead of its renders, and finishes those before any task.
    fn run(self: Box<Self>) {
        yew::platform::spawn_local(async {
            match render_next(u64::MAX) {
                true => scheduler::push(self),
                false => SCHEDULE.with_borrow_mut(|schedule| schedule.is_running = false),
            }
        });
    }
}
