//! Delivers changes to watchers, in rounds.

pub(super) mod hub;
pub(super) mod table;

use crate::Slice;
use crate::store::StoreHandle;
use crate::store::handle::Core;
use crate::store::mode::callback::CallMut;
use crate::store::mode::{Mode, Mutex, Word};
use crate::store::notify::hub::AfterRound;
use crate::store::notify::table::{Step, Table};
use crate::store::panics::Panics;
use alloc::boxed::Box;

/// How many rounds of notification in a row callbacks may cause, by dispatching, before the store
/// takes them for an endless loop and panics.
pub const ROUND_LIMIT: usize = 1000;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Hands the touched slots to the hub. Returns the table if this thread is to notify.
    #[inline]
    pub(in crate::store) fn publish(
        &self,
        core: &mut Core<S, M>,
        stamped: bool,
    ) -> Option<Box<Table<S, M>>> {
        let inner = &*self.inner;
        let held_changes = core::mem::take(&mut core.held_changes);
        let touched = core.touched.recent();
        let could_be_quiet = || {
            !stamped
                && core.observers.allow_quiet()
                && core.present.is_none()
                && inner.has_middleware.get() == 0
        };
        let mut table = None;
        if could_be_quiet()
            || held_changes
            || touched.iter().any(|&slot| inner.slots.is_watched(slot))
        {
            let mut hub = inner.hub.lock();
            for &slot in touched {
                if inner.slots.is_watched(slot) {
                    hub.mark_changed(slot);
                } else if could_be_quiet() {
                    inner.slots.quieten(slot);
                }
            }
            table = hub.claim();
        }
        core.touched.clear();
        table
    }

    /// The same in the middle of a write, which leaves the notifying to whoever ends it.
    pub(in crate::store) fn publish_held(&self, core: &mut Core<S, M>) {
        let mut hub = self.inner.hub.lock();
        core.touched.recent().iter().for_each(|&slot| hub.mark_changed(slot));
        core.held_changes = true;
        core.touched.clear();
    }

    /// Runs rounds until nothing is left to deliver.
    #[inline]
    pub(in crate::store) fn notify(&self, mut table: Box<Table<S, M>>, panics: &mut Panics) {
        let mut rounds = 0;
        let mut run = true;
        loop {
            if run {
                self.run_round(&mut table, panics);
            }
            let next = self.inner.hub.lock().end_round(table, &self.inner.slots);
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
    fn run_round(&self, table: &mut Table<S, M>, panics: &mut Panics) {
        let Table { watchers, due, due_selectors, .. } = table;
        if *due_selectors {
            self.inner.view(|view| {
                for link in &mut *due {
                    let changed = watchers.active(*link).and_then(|watcher| {
                        panics.catch(|| watcher.callback.call(Step::Check(&view)))
                    });
                    if changed != Some(true) {
                        link.clear();
                    }
                }
            });
        }
        for &link in &*due {
            if let Some(watcher) = watchers.active(link) {
                panics.catch(|| watcher.callback.call(Step::Call(self)));
            }
        }
    }
}

#[cold]
fn endless_loop() {
    panic!(
        "callbacks kept dispatching for more than {ROUND_LIMIT} rounds of notification; a watcher, \
         subscriber or listener probably dispatches an action that wakes it again"
    )
}
