//! The watchers of a store, by slot.

use crate::selector::{Inputs, View};
use crate::store::mode::boxed::{BoxFnMut, Signature};
use crate::store::mode::{Mode, Word};
use crate::store::ticket::Ticket;
use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;

/// The two steps of notifying a watcher of the state `S`, through a handle `H`.
pub(in crate::store) enum Step<'a, S, H> {
    /// Under the read lock: run the selector, and say whether the value changed.
    Check(&'a View<'a, S>),
    /// Unlocked: run the callback.
    Call(&'a H),
}

pub(in crate::store) struct Notify<S, H>(PhantomData<(S, H)>);

impl<S: 'static, H: 'static> Signature for Notify<S, H> {
    type Args<'a> = Step<'a, S, H>;
    type Output = bool;
}

pub(in crate::store) struct Watcher<G: Signature, M: Mode> {
    pub(in crate::store) callback: BoxFnMut<M, G>,
    pub(in crate::store) ticket: Ticket<M>,
    pub(in crate::store) inputs: Inputs,
    pub(in crate::store) has_selector: bool,
    /// The queue's time at registration. Unique, so it also identifies the watcher.
    pub(in crate::store) since: u64,
}

/// Refers to a watcher, and sorts in the order of registration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::store) struct Entry {
    since: u64,
    key: usize,
}

impl Entry {
    /// Makes it refer to no watcher.
    #[inline]
    pub(in crate::store) fn clear(&mut self) {
        self.since = 0;
    }
}

/// The watchers of one slot, oldest first. Entries to removed watchers are swept in bulk, which
/// keeps the order and makes removal constant time on average.
#[derive(Default)]
struct List {
    entries: Vec<Entry>,
    stale: usize,
    selectors: usize,
}

pub(in crate::store) struct Watchers<G: Signature, M: Mode>(Vec<Option<Watcher<G, M>>>);

impl<G: Signature, M: Mode> Watchers<G, M> {
    #[inline(always)]
    fn get(&mut self, entry: Entry) -> Option<&mut Watcher<G, M>> {
        self.0[entry.key].as_mut().filter(|watcher| watcher.since == entry.since)
    }

    /// The watcher, unless its subscription was dropped.
    #[inline(always)]
    pub(in crate::store) fn active(&mut self, entry: Entry) -> Option<&mut Watcher<G, M>> {
        self.get(entry).filter(|watcher| watcher.ticket.is_active())
    }
}

pub(in crate::store) struct Table<G: Signature, M: Mode> {
    pub(in crate::store) watchers: Watchers<G, M>,
    /// The watchers of the current round, oldest first.
    pub(in crate::store) due: Vec<Entry>,
    /// Whether any of them may have a selector to run.
    pub(in crate::store) due_selectors: bool,
    free_keys: Vec<usize>,
    by_slot: Box<[List]>,
}

impl<G: Signature, M: Mode> Table<G, M> {
    pub(in crate::store) fn new(slots: usize) -> Self {
        Self {
            watchers: Watchers(Vec::new()),
            due: Vec::new(),
            due_selectors: false,
            free_keys: Vec::new(),
            by_slot: (0..slots).map(|_| List::default()).collect(),
        }
    }

    pub(in crate::store) fn insert(&mut self, watcher: Watcher<G, M>) {
        let key = self.free_keys.pop().unwrap_or_else(|| {
            self.watchers.0.push(None);
            self.watchers.0.len() - 1
        });
        watcher.ticket.key().set(key);
        for &slot in watcher.inputs.slots() {
            let list = &mut self.by_slot[slot];
            list.entries.push(Entry { since: watcher.since, key });
            list.selectors += usize::from(watcher.has_selector);
        }
        self.watchers.0[key] = Some(watcher);
    }

    pub(in crate::store) fn remove(&mut self, ticket: &Ticket<M>) -> Option<Watcher<G, M>> {
        let key = ticket.key().get();
        let watcher = self.watchers.0[key].take()?;
        self.free_keys.push(key);
        for &slot in watcher.inputs.slots() {
            let list = &mut self.by_slot[slot];
            list.selectors -= usize::from(watcher.has_selector);
            list.stale += 1;
            if list.stale * 2 > list.entries.len() {
                list.entries.retain(|&entry| self.watchers.get(entry).is_some());
                list.stale = 0;
            }
        }
        Some(watcher)
    }

    /// Starts a round, for slots that changed at the given times. A watcher is not due for a
    /// change that came before it.
    #[inline(always)]
    pub(in crate::store) fn collect_due(
        &mut self,
        changes: impl ExactSizeIterator<Item = (usize, u64)>,
    ) {
        let several = changes.len() > 1;
        self.due.clear();
        self.due_selectors = false;
        for (slot, time) in changes {
            let list = &self.by_slot[slot];
            let newer = list.entries.iter().rev().take_while(|entry| entry.since > time).count();
            match &list.entries[..list.entries.len() - newer] {
                [only] => self.due.push(*only),
                entries => self.due.extend_from_slice(entries),
            }
            self.due_selectors |= list.selectors != 0;
        }
        if several {
            self.due.sort_unstable();
            self.due.dedup();
        }
    }
}
