//! The watchers of a store, by slot.

use super::rows::{Group, Locate};
use crate::selector::{Inputs, Selector, View, rows::RowSet, rows::Version};
use crate::store::mode::boxed::{BoxFnMut, CallMut, Signature};
use crate::store::mode::{Mode, Word};
use crate::store::panics::Panics;
use crate::store::ticket::Ticket;
use crate::tree::place::Place;
use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;

/// The steps of notifying a watcher of the state `S`, through a handle `H`.
pub(in crate::store) enum Step<'a, S, H> {
    /// Under the read lock: run the selector, and say whether the value changed.
    Check(&'a View<'a, S>),
    /// Unlocked: run the callback.
    Call(&'a H),
    /// Under the read lock, and only for the watcher of a row.
    Locate(&'a mut Locate<'a, S>),
}

pub(in crate::store) struct Notify<S, H>(PhantomData<(S, H)>);

impl<S: 'static, H: 'static> Signature for Notify<S, H> {
    type Args<'a> = Step<'a, S, H>;
    type Output = bool;
}

/// What wakes a watcher.
pub(in crate::store) enum Interest {
    /// Any touch of these slices.
    Touch(Inputs),
    /// A change in its selector's value.
    Value(Inputs),
    /// The same, for a selector that reads one row.
    Row(RowSet),
}

impl Interest {
    pub(in crate::store) fn of<S, Kind>(selector: &impl Selector<S, Kind>) -> Self {
        selector.__row_set().map_or_else(|| Self::Value(selector.inputs()), Self::Row)
    }

    pub(in crate::store) fn inputs(&self) -> &Inputs {
        let (Self::Touch(inputs) | Self::Value(inputs) | Self::Row(RowSet { inputs, .. })) = self;
        inputs
    }

    /// The interest of a watcher at `place`, seen from outside it.
    pub(in crate::store) fn through<P: Place>(self, place: &P) -> Self {
        let (inputs, rows) = match self {
            Self::Touch(inputs) => return Self::Touch(inputs.shifted(place.__offset())),
            Self::Value(inputs) => (inputs, None),
            Self::Row(set) => (set.inputs.clone(), Some(set)),
        };
        RowSet::through(place, rows)
            .map_or_else(|| Self::Value(inputs.shifted(place.__offset())), Self::Row)
    }
}

pub(in crate::store) struct Watcher<G: Signature, M: Mode> {
    pub(in crate::store) callback: BoxFnMut<M, G>,
    pub(in crate::store) ticket: Ticket<M>,
    pub(in crate::store) interest: Interest,
    /// The key of its row when it was added, and the version of the collection then.
    pub(in crate::store) found: Option<(u32, Version)>,
    /// Its index among the members of its group.
    pub(in crate::store) member: usize,
    /// The queue's time at registration. Unique, so it also identifies the watcher.
    pub(in crate::store) since: u64,
}

/// Refers to a watcher, and sorts in the order of registration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::store) struct Entry {
    since: u64,
    key: usize,
}

/// The watchers of one slot, oldest first. Entries to removed watchers are swept in bulk, which
/// keeps the order and makes removal constant time on average.
#[derive(Default)]
struct List {
    entries: Vec<Entry>,
    stale: usize,
    selectors: usize,
    /// The groups that read this slot.
    groups: Vec<usize>,
}

pub(in crate::store) struct Watchers<G: Signature, M: Mode>(Vec<Option<Watcher<G, M>>>);

impl<G: Signature, M: Mode> Watchers<G, M> {
    #[inline(always)]
    pub(super) fn get(&mut self, entry: Entry) -> Option<&mut Watcher<G, M>> {
        self.0[entry.key].as_mut().filter(|watcher| watcher.since == entry.since)
    }

    /// The watcher, unless its subscription was dropped.
    #[inline(always)]
    pub(in crate::store) fn active(&mut self, entry: Entry) -> Option<&mut Watcher<G, M>> {
        self.get(entry).filter(|watcher| watcher.ticket.is_active())
    }
}

impl<S: 'static, H: 'static, M: Mode> Watchers<Notify<S, H>, M> {
    /// Runs the selectors of the `due` watchers, and clears the entries of the unchanged ones.
    #[inline(always)]
    pub(super) fn check(&mut self, due: &mut [Entry], view: &View<'_, S>, panics: &mut Panics) {
        let watchers = self.0.as_mut_slice();
        for entry in due {
            let changed = match &mut watchers[entry.key] {
                Some(watcher) if watcher.since == entry.since && watcher.ticket.is_active() => {
                    panics.catch(|| watcher.callback.call(Step::Check(view)))
                }
                _ => None,
            };
            if changed != Some(true) {
                entry.since = 0;
            }
        }
    }

    /// Runs the callbacks of the `due` watchers.
    #[inline(always)]
    pub(super) fn call(&mut self, due: &[Entry], handle: &H, panics: &mut Panics) {
        let watchers = self.0.as_mut_slice();
        for entry in due {
            if let Some(watcher) = &mut watchers[entry.key]
                && watcher.since == entry.since
                && watcher.ticket.is_active()
            {
                panics.catch(|| watcher.callback.call(Step::Call(handle)));
            }
        }
    }
}

pub(in crate::store) struct Table<G: Signature, M: Mode> {
    pub(in crate::store) watchers: Watchers<G, M>,
    /// The watchers of the current round, oldest first.
    pub(in crate::store) due: Vec<Entry>,
    /// Whether any of them may have a selector to run.
    pub(in crate::store) due_selectors: bool,
    /// One for each collection whose rows were ever watched, and those of the current round.
    pub(super) groups: Vec<Group>,
    pub(super) due_groups: Vec<usize>,
    free_keys: Vec<usize>,
    by_slot: Box<[List]>,
}

impl<G: Signature, M: Mode> Table<G, M> {
    pub(in crate::store) fn new(slots: usize) -> Self {
        Self {
            watchers: Watchers(Vec::new()),
            due: Vec::new(),
            due_selectors: false,
            groups: Vec::new(),
            due_groups: Vec::new(),
            free_keys: Vec::new(),
            by_slot: (0..slots).map(|_| List::default()).collect(),
        }
    }

    pub(in crate::store) fn insert(&mut self, mut watcher: Watcher<G, M>) {
        let key = self.free_keys.pop().unwrap_or_else(|| {
            self.watchers.0.push(None);
            self.watchers.0.len() - 1
        });
        watcher.ticket.key().set(key);
        let entry = Entry { since: watcher.since, key };
        match &watcher.interest {
            Interest::Row(set) => watcher.member = self.group(set).join(entry, watcher.found),
            interest => {
                for &slot in interest.inputs().slots() {
                    let list = &mut self.by_slot[slot];
                    list.entries.push(entry);
                    list.selectors += usize::from(matches!(interest, Interest::Value(_)));
                }
            }
        }
        self.watchers.0[key] = Some(watcher);
    }

    fn group(&mut self, set: &RowSet) -> &mut Group {
        let index = self.groups.iter().position(|group| group.set == *set).unwrap_or_else(|| {
            set.inputs
                .slots()
                .iter()
                .for_each(|&slot| self.by_slot[slot].groups.push(self.groups.len()));
            self.groups.push(Group::new(set.clone()));
            self.groups.len() - 1
        });
        &mut self.groups[index]
    }

    pub(in crate::store) fn remove(&mut self, ticket: &Ticket<M>) -> Option<Watcher<G, M>> {
        let key = ticket.key().get();
        let watcher = self.watchers.0[key].take()?;
        self.free_keys.push(key);
        if let Interest::Row(set) = &watcher.interest {
            let moved = self.group(set).members.remove(watcher.member);
            if let Some(moved) = moved.and_then(|entry| self.watchers.get(entry)) {
                moved.member = watcher.member;
            }
            return Some(watcher);
        }
        for &slot in watcher.interest.inputs().slots() {
            let list = &mut self.by_slot[slot];
            list.selectors -= usize::from(matches!(watcher.interest, Interest::Value(_)));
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
            match list.entries.as_slice() {
                [only] if only.since <= time => self.due.push(*only),
                entries => {
                    let newer = entries.iter().rev().take_while(|entry| entry.since > time).count();
                    self.due.extend_from_slice(&entries[..entries.len() - newer]);
                }
            }
            self.due_selectors |= list.selectors != 0;
            if !list.groups.is_empty() {
                self.due_groups.extend(&list.groups);
                self.due_selectors = true;
            }
        }
        if several {
            self.due.sort_unstable();
            self.due.dedup();
        }
    }
}
