//! The changes that watchers are yet to hear of, and whose turn it is to tell them.
//!
//! One thread notifies at a time. It takes the table of watchers out of the queue, so callbacks run
//! with no lock held, and it puts the table back only when no change is left to deliver.

use super::table::{Table, Watcher};
use crate::store::mode::Mode;
use crate::store::mode::boxed::Signature;
use crate::store::slots::Slots;
use crate::store::ticket::Ticket;
use alloc::{boxed::Box, vec, vec::Vec};

/// A change to the table that has to wait for the end of a round.
enum Edit<G: Signature, M: Mode> {
    Add(Watcher<G, M>),
    Remove(Ticket<M>),
}

pub(in crate::store) struct Queue<G: Signature, M: Mode> {
    /// `None` while a thread is notifying.
    table: Option<Box<Table<G, M>>>,
    edits: Vec<Edit<G, M>>,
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
pub(in crate::store) enum AfterRound<G: Signature, M: Mode> {
    /// Drop these watchers with no lock held, then ask again.
    Drop(Box<Table<G, M>>, Vec<Watcher<G, M>>),
    /// Run another round. The flag says that the callbacks alone caused it.
    Again(Box<Table<G, M>>, bool),
    Done,
}

impl<G: Signature, M: Mode> Queue<G, M> {
    pub(in crate::store) fn new(slots: usize) -> Self {
        Self {
            table: Some(Box::new(Table::new(slots))),
            edits: Vec::new(),
            time: 1,
            changed: Vec::with_capacity(slots),
            changed_at: vec![0; slots].into(),
            batching: Vec::new(),
            notifier: 0,
            outside_change: false,
        }
    }

    pub(in crate::store) fn time(&self) -> u64 {
        self.time
    }

    pub(in crate::store) fn add(&mut self, mut watcher: Watcher<G, M>, slots: &Slots<M>) {
        self.time += 1;
        watcher.since = self.time;
        watcher.interest.inputs().slots().iter().for_each(|&slot| slots.add_watcher(slot));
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
    ) -> Option<Watcher<G, M>> {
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
    pub(in crate::store) fn claim(&mut self) -> Option<Box<Table<G, M>>> {
        if self.changed.is_empty() || (!self.batching.is_empty() && self.is_batching()) {
            return None;
        }
        let mut table = self.table.take()?;
        self.notifier = M::thread();
        self.start_round(&mut table);
        Some(table)
    }

    #[cold]
    fn is_batching(&self) -> bool {
        self.batching.contains(&M::thread())
    }

    #[inline]
    fn start_round(&mut self, table: &mut Table<G, M>) {
        self.outside_change = false;
        let times = &mut self.changed_at;
        table.collect_due(
            self.changed.iter().map(|&slot| (slot, core::mem::take(&mut times[slot]))),
        );
        self.changed.clear();
    }

    /// Takes the table back if the round left nothing to do, and otherwise returns it.
    #[inline]
    pub(in crate::store) fn rest(&mut self, table: Box<Table<G, M>>) -> Option<Box<Table<G, M>>> {
        if !self.edits.is_empty() || !self.changed.is_empty() {
            return Some(table);
        }
        // It is `None`, and this spares the code that would drop it.
        core::mem::forget(self.table.replace(table));
        None
    }

    pub(in crate::store) fn end_round(
        &mut self,
        mut table: Box<Table<G, M>>,
        slots: &Slots<M>,
    ) -> AfterRound<G, M> {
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
    fn apply_edits(&mut self, table: &mut Table<G, M>, slots: &Slots<M>) -> Vec<Watcher<G, M>> {
        let mut removed = Vec::new();
        for edit in core::mem::take(&mut self.edits) {
            match edit {
                Edit::Add(watcher) => table.insert(watcher),
                Edit::Remove(ticket) => removed.extend(remove(table, &ticket, slots)),
            }
        }
        removed
    }

    pub(in crate::store) fn begin_batch(&mut self) {
        self.batching.push(M::thread());
    }

    pub(in crate::store) fn end_batch(&mut self) -> Option<Box<Table<G, M>>> {
        if let Some(index) = self.batching.iter().rposition(|&thread| thread == M::thread()) {
            self.batching.swap_remove(index);
        }
        self.claim()
    }
}

fn remove<G: Signature, M: Mode>(
    table: &mut Table<G, M>,
    ticket: &Ticket<M>,
    slots: &Slots<M>,
) -> Option<Watcher<G, M>> {
    let watcher = table.remove(ticket)?;
    watcher.interest.inputs().slots().iter().for_each(|&slot| slots.remove_watcher(slot));
    Some(watcher)
}
