//! Groups the memos of one owner into a *level*, and knows whether that level has settled.
//!
//! A memo on a level above may decide whether the components below it stay. So a memo keeps its old
//! value until the levels above it have settled.

use super::link::Link;
use super::pace::Pace;
use crate::reactive::{lock, use_context};
use reactive_graph::owner::{Owner, provide_context};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, Weak};

/// The memos of one owner.
pub(super) struct Level {
    owner: Option<usize>,
    above: Option<Arc<Level>>,
    pub(super) depth: usize,
    pub(super) pace: Arc<Pace>,
    /// The level's memos. The list is kept only on targets where another thread can dispatch.
    links: Mutex<Vec<Weak<Link>>>,
    has_below: AtomicBool,
    pub(super) woken_in: AtomicUsize,
    unrest: Mutex<Unrest>,
}

/// What keeps a level from having settled, in one period of the pace.
#[derive(Default)]
struct Unrest {
    period: usize,
    /// How many of its memos were woken, and have not run since.
    due: usize,
    has_changed: bool,
}

impl Level {
    pub(super) fn current() -> Arc<Self> {
        let owner = Owner::current().map(|owner| owner.debug_id());
        let above = match use_context::<Arc<Self>>() {
            Some(level) if level.owner == owner => return level,
            above => above,
        };
        if let Some(above) = &above {
            above.has_below.store(true, SeqCst);
            above.pace.note_levels();
        }
        let level = Arc::new(Self {
            owner,
            depth: above.as_ref().map_or(0, |above| above.depth + 1),
            pace: above.as_ref().map_or_else(Arc::default, |above| above.pace.clone()),
            above,
            links: Mutex::default(),
            has_below: AtomicBool::new(false),
            woken_in: AtomicUsize::new(0),
            unrest: Mutex::default(),
        });
        provide_context(level.clone());
        level
    }

    pub(super) fn add(&self, link: &Arc<Link>) {
        let mut links = lock(&self.links);
        if links.len() == links.capacity() {
            links.retain(|link| link.strong_count() > 0);
        }
        links.push(Arc::downgrade(link));
    }

    /// Notes that one of its memos has a new value. The levels below wait until that memo's readers
    /// have acted on it.
    pub(super) fn note_change(&self) {
        if self.has_below.load(SeqCst) {
            self.unrest().has_changed = true;
            self.pace.wake();
        }
    }

    pub(super) fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(self.above.as_deref(), |level| level.above.as_deref())
    }

    /// Locks the level's unrest for the current period. Whatever was left from an earlier period
    /// counts as settled, and is cleared.
    fn unrest(&self) -> MutexGuard<'_, Unrest> {
        let mut unrest = lock(&self.unrest);
        let period = self.pace.period();
        if unrest.period != period {
            *unrest = Unrest { period, ..Unrest::default() };
        }
        unrest
    }

    /// Counts a memo among those that have yet to run, once a period. `counted_in` is its record
    /// of that.
    pub(super) fn count(&self, counted_in: &mut Option<usize>) {
        let mut unrest = self.unrest();
        if counted_in.replace(unrest.period) != Some(unrest.period) {
            unrest.due += 1;
        }
    }

    pub(super) fn uncount(&self, counted_in: &mut Option<usize>) {
        let mut unrest = self.unrest();
        if counted_in.take() == Some(unrest.period) {
            unrest.due -= 1;
        }
    }

    pub(super) fn is_unsettled(&self) -> bool {
        let unrest = self.unrest();
        unrest.due > 0 || unrest.has_changed
    }

    /// Whether one of its memos is out of date, and is yet to be woken for that.
    pub(super) fn is_behind_the_store(&self) -> bool {
        let links = Vec::from_iter(lock(&self.links).iter().filter_map(Weak::upgrade));
        // Waking a memo moves it from "behind" to "unsettled". The checks go in that same order, so
        // that a wake between the two is not missed.
        links.iter().any(Link::is_behind_the_store) || self.is_unsettled()
    }
}
