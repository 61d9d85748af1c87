//! Delivers changes to watchers.
//!
//! A write ends by putting the slots that it touched in the `queue`. If no thread is notifying,
//! this one starts a *round*: it runs the selectors of those slots' watchers under one read lock,
//! and then, with no lock held, the callbacks of those whose value changed. What the callbacks or
//! other threads change meanwhile makes the next round.

mod members;
pub(super) mod queue;
pub(super) mod rows;
pub(super) mod table;

use super::StoreHandle;
use super::mode::{Mode, Mutex, Word};
use super::panics::Panics;
use super::state::Core;
use crate::Slice;
use alloc::boxed::Box;
use queue::AfterRound;
use table::{Notify, Table};

/// How many rounds of notification in a row callbacks may cause, by dispatching, before the store
/// takes them for an endless loop and panics.
pub const ROUND_LIMIT: usize = 1000;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Queues the touched slots that are watched, and stops tracking those that nothing needs.
    /// Returns the table if this thread is to notify.
    #[inline]
    pub(super) fn queue_changes(
        &self,
        core: &mut Core<S, M>,
        stamped: bool,
    ) -> Option<Box<Table<Notify<S, Self>, M>>> {
        let inner = &*self.inner;
        let held_changes = core::mem::take(&mut core.held_changes);
        let touched = core.touched.recent();
        // Asked again under the queue's lock, since middleware is added without the state's.
        let may_untrack = || {
            !stamped
                && !core.observers.need_every_action()
                && core.followers.is_empty()
                && core.present.is_none()
                && inner.has_middleware.get() == 0
        };
        let mut table = None;
        if touched.iter().any(|&slot| inner.slots.is_watched(slot)) || held_changes || may_untrack()
        {
            let mut queue = inner.queue.lock();
            for &slot in touched {
                if inner.slots.is_watched(slot) {
                    queue.mark_changed(slot);
                } else if may_untrack() {
                    inner.slots.untrack(slot);
                }
            }
            table = queue.claim();
        }
        core.touched.clear();
        table
    }

    /// The same in the middle of a write, which leaves the notifying to whoever ends it.
    pub(super) fn hold_changes(&self, core: &mut Core<S, M>) {
        let mut queue = self.inner.queue.lock();
        core.touched.recent().iter().for_each(|&slot| queue.mark_changed(slot));
        core.held_changes = true;
        core.touched.clear();
    }

    /// Runs rounds until nothing is left to deliver.
    #[inline]
    pub(super) fn notify(&self, mut table: Box<Table<Notify<S, Self>, M>>, panics: &mut Panics) {
        self.run_round(&mut table, panics);
        let unfinished = self.inner.queue.lock().rest(table);
        if let Some(table) = unfinished {
            self.keep_notifying(table, panics);
        }
    }

    #[cold]
    fn keep_notifying(&self, mut table: Box<Table<Notify<S, Self>, M>>, panics: &mut Panics) {
        let mut rounds = 0;
        let mut run = false;
        loop {
            if run {
                self.run_round(&mut table, panics);
            }
            let next = self.inner.queue.lock().end_round(table, &self.inner.slots);
            (table, run) = match next {
                AfterRound::Done => return,
                AfterRound::Drop(table, watchers) => {
                    panics.catch(|| drop(watchers));
                    (table, false)
                }
                AfterRound::Again(table, by_callbacks) => {
                    rounds = if by_callbacks { rounds + 1 } else { 0 };
                    if rounds > ROUND_LIMIT {
                        panics.catch(endless_loop);
                    }
                    (table, rounds <= ROUND_LIMIT)
                }
            };
        }
    }

    #[inline(always)]
    fn run_round(&self, table: &mut Table<Notify<S, Self>, M>, panics: &mut Panics) {
        let Table { watchers, due, due_selectors, groups, due_groups, .. } = table;
        if *due_selectors {
            self.view_only(|view| {
                watchers.check(due, &view, panics);
                if !due_groups.is_empty() {
                    due_groups.sort_unstable();
                    due_groups.dedup();
                    due_groups
                        .drain(..)
                        .for_each(|group| groups[group].check(watchers, view, due, panics));
                    due.sort_unstable();
                }
            });
        }
        watchers.call(due, self, panics);
    }
}

#[cold]
fn endless_loop() {
    panic!(
        "callbacks kept dispatching for more than {ROUND_LIMIT} rounds of notification; a watcher, \
         subscriber or listener probably dispatches an action that wakes it again"
    )
}
