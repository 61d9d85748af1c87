//! The store's bookkeeping outside the state's lock: who is registered, and who notifies.
//!
//! One thread notifies at a time. It takes the watcher table out of the hub, so callbacks run with
//! no lock held, and it returns the table only when no change is left to deliver.

use crate::Slice;
use crate::store::extend::attachments::Deferred;
use crate::store::extend::error::Handler;
use crate::store::extend::middleware::Chain;
use crate::store::mode::Mode;
use crate::store::notify::table::{Table, Watcher};
use crate::store::slots::Slots;
use crate::store::subscription::Ticket;
use alloc::{boxed::Box, collections::VecDeque, vec, vec::Vec};

/// A change to the table that has to wait for the end of a round.
enum Edit<S: Slice, M: Mode> {
    Add(Watcher<S, M>),
    Remove(Ticket<M>),
}

pub(in crate::store) struct Hub<S: Slice, M: Mode> {
    pub(in crate::store) middleware: Chain<S, M>,
    pub(in crate::store) on_error: Option<Handler<S, M>>,
    /// The threads that are inside the error handler.
    pub(in crate::store) reporting: Vec<usize>,
    pub(in crate::store) deferred: VecDeque<Deferred<S, M>>,
    /// `None` while a thread is notifying.
    table: Option<Box<Table<S, M>>>,
    edits: Vec<Edit<S, M>>,
    /// Moves on with every registration.
    time: u64,
    /// The slots whose watchers are yet to be told, and per slot the time of that change, or zero.
    changed: Vec<usize>,
    changed_at: Box<[u64]>,
    /// The threads that are inside a batch, once per level.
    batching: Vec<usize>,
    notifier: usize,
    /// Whether another thread than the notifier has changed something during this round.
    outside_change: bool,
}

/// What the notifying thread does after a round.
pub(in crate::store) enum AfterRound<S: Slice, M: Mode> {
    /// Drop these watchers with no lock held, then ask again.
    Drop(Box<Table<S, M>>, Vec<Watcher<S, M>>),
    /// Run another round. The flag says that the callbacks alone caused it.
    Again(Box<Table<S, M>>, bool),
    Done,
}

impl<S: Slice, M: Mode> Hub<S, M> {
    pub(in crate::store) fn new() -> Self {
        Self {
            middleware: M::ptr(Vec::new()),
            on_error: None,
            reporting: Vec::new(),
            deferred: VecDeque::new(),
            table: Some(Box::new(Table::new())),
            edits: Vec::new(),
            time: 1,
            changed: Vec::with_capacity(S::__SLOTS),
            changed_at: vec![0; S::__SLOTS].into(),
            batching: Vec::new(),
            notifier: 0,
            outside_change: false,
        }
    }

    pub(in crate::store) fn time(&self) -> u64 {
        self.time
    }

    pub(in crate::store) fn add(&mut self, mut watcher: Watcher<S, M>, slots: &Slots<M>) {
        self.time += 1;
        watcher.since = self.time;
        watcher.inputs.slots().iter().for_each(|&slot| slots.add_watcher(slot));
        match &mut self.table {
            Some(table) => table.insert(watcher),
            None => self.edits.push(Edit::Add(watcher)),
        }
    }

    /// The caller drops the watcher with no lock held: it may own other subscriptions.
    #[must_use]
    pub(in crate::store) fn remove(
        &mut self,
        ticket: &Ticket<M>,
        slots: &Slots<M>,
    ) -> Option<Watcher<S, M>> {
        match &mut self.table {
            Some(table) => remove(table, ticket, slots),
            None => {
                self.edits.push(Edit::Remove(ticket.clone()));
                None
            }
        }
    }

    #[inline]
    pub(in crate::store) fn mark_changed(&mut self, slot: usize) {
        if core::mem::replace(&mut self.changed_at[slot], self.time) == 0 {
            self.changed.push(slot);
        }
        self.outside_change |= self.notifier != M::thread();
    }

    /// Makes this thread the notifier, if there is something to deliver and no reason to wait.
    #[inline]
    pub(in crate::store) fn claim(&mut self) -> Option<Box<Table<S, M>>> {
        if self.changed.is_empty() || self.batching.contains(&M::thread()) {
            return None;
        }
        let mut table = self.table.take()?;
        self.notifier = M::thread();
        self.start_round(&mut table);
        Some(table)
    }

    #[inline]
    fn start_round(&mut self, table: &mut Table<S, M>) {
        self.outside_change = false;
        let times = &mut self.changed_at;
        table.collect_due(
            self.changed.iter().map(|&slot| (slot, core::mem::take(&mut times[slot]))),
        );
        self.changed.clear();
    }

    #[inline]
    pub(in crate::store) fn end_round(
        &mut self,
        mut table: Box<Table<S, M>>,
        slots: &Slots<M>,
    ) -> AfterRound<S, M> {
        if !self.edits.is_empty() {
            let removed = self.apply_edits(&mut table, slots);
            AfterRound::Drop(table, removed)
        } else if self.changed.is_empty() {
            self.table = Some(table);
            AfterRound::Done
        } else {
            let by_callbacks = !self.outside_change;
            self.start_round(&mut table);
            AfterRound::Again(table, by_callbacks)
        }
    }

    #[cold]
    fn apply_edits(&mut self, table: &mut Table<S, M>, slots: &Slots<M>) -> Vec<Watcher<S, M>> {
        let mut removed = Vec::new();
        for edit in core::mem::take(&mut self.edits) {
            match edit {
                Edit::Add(watcher) => table.insert(watcher),
                Edit::Remove(ticket) => removed.extend(remove(table, &ticket, slots)),
            }
        }
        removed
    }

    pub(in crate::store) fn hold(&mut self) {
        self.batching.push(M::thread());
    }

    pub(in crate::store) fn release(&mut self) -> Option<Box<Table<S, M>>> {
        if let Some(index) = self.batching.iter().rposition(|&thread| thread == M::thread()) {
            self.batching.swap_remove(index);
        }
        self.claim()
    }
}

fn remove<S: Slice, M: Mode>(
    table: &mut Table<S, M>,
    ticket: &Ticket<M>,
    slots: &Slots<M>,
) -> Option<Watcher<S, M>> {
    let watcher = table.remove(ticket)?;
    watcher.inputs.slots().iter().for_each(|&slot| slots.remove_watcher(slot));
    Some(watcher)
}
