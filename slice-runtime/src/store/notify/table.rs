//! The watchers of a store, by slot, and those that are due in the current round.

use super::inbox::{FirstRow, Notifier};
use super::rows::RowGroup;
use super::sort_unique;
use super::watcher::{Interest, Watcher};
use crate::selector::{rows::RowSet, view::AnyView};
use crate::store::mode::Mode;
use crate::store::panics::Panics;
use alloc::{boxed::Box, vec::Vec};
use core::any::Any;

/// Names a watcher, and sorts in the order of registration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::store) struct WatcherId {
    /// The inbox's time when the watcher was added, which is different for each watcher.
    pub(super) since: u64,
    /// The watcher's index in the table. A later watcher may reuse it.
    pub(super) index: u32,
}

/// A `since` that no watcher has. It marks a free index, or a watcher that must not be called
/// again.
const NOBODY: u64 = 0;

/// The watchers by index. Beside each is its `since`, which becomes [`NOBODY`] when its
/// subscription is dropped.
pub(super) struct Watchers<M: Mode>(Vec<(u64, Option<Watcher<M>>)>);

impl<M: Mode> Watchers<M> {
    /// Returns the watcher at `index`, even if its subscription was dropped during this round.
    pub(super) fn at(&mut self, index: u32) -> Option<&mut Watcher<M>> {
        self.0[index as usize].1.as_mut()
    }

    /// Returns the watcher `id`, unless its subscription was dropped.
    #[inline]
    pub(super) fn active(
        &mut self,
        id: WatcherId,
        notifier: &Notifier<M>,
    ) -> Option<&mut Watcher<M>> {
        if notifier.has_removals() {
            self.silence(notifier);
        }
        match self.0.get_mut(id.index as usize) {
            Some((since, watcher)) if *since == id.since => watcher.as_mut(),
            _ => None,
        }
    }

    /// Marks the watchers that were dropped during this round, so that `active` skips them.
    #[cold]
    fn silence(&mut self, notifier: &Notifier<M>) {
        notifier.take_removals(&mut |id| self.0[id.index as usize].0 = NOBODY);
    }
}

/// The watchers of one slot, oldest first. The ids of removed ones are swept in bulk, which keeps
/// the order and makes removal constant time on average.
#[derive(Default)]
struct SlotWatchers {
    ids: Vec<WatcherId>,
    /// How many of `ids` belong to watchers that were removed.
    stale: usize,
    /// How many of the watchers have a selector. A round in which none has needs no read lock.
    selectors: usize,
    /// The indices of the row groups that read this slot.
    groups: Vec<usize>,
}

/// All the watchers of a store. A watcher of one row is in a row group, and any other is listed
/// under each slot that it reads.
pub(in crate::store) struct WatcherTable<M: Mode> {
    watchers: Watchers<M>,
    by_slot: Box<[SlotWatchers]>,
    /// A group for each collection whose rows were ever watched.
    groups: Vec<RowGroup>,
    /// The watchers of the current round, oldest first.
    due: Vec<WatcherId>,
    /// The indices of the row groups of the current round.
    due_groups: Vec<usize>,
    /// Whether the current round has a selector to run, and so needs to read the state.
    pub(super) has_due_selectors: bool,
}

impl<M: Mode> WatcherTable<M> {
    pub(super) fn new(slots: usize) -> Self {
        Self {
            watchers: Watchers(Vec::new()),
            by_slot: (0..slots).map(|_| SlotWatchers::default()).collect(),
            groups: Vec::new(),
            due: Vec::new(),
            due_groups: Vec::new(),
            has_due_selectors: false,
        }
    }

    pub(super) fn insert(
        &mut self,
        id: WatcherId,
        mut watcher: Watcher<M>,
        interest: &Interest,
        row: FirstRow,
    ) {
        if let Interest::Row(set) = interest {
            watcher.member = self.group(set).join(id, row);
        } else {
            for slot in interest.inputs().slots() {
                let list = &mut self.by_slot[slot];
                list.ids.push(id);
                list.selectors += usize::from(matches!(interest, Interest::Value(_)));
            }
        }
        while self.watchers.0.len() <= id.index as usize {
            self.watchers.0.push((NOBODY, None));
        }
        self.watchers.0[id.index as usize] = (id.since, Some(watcher));
    }

    /// Returns the group of the collection `set`, which is made if need be.
    fn group(&mut self, set: &RowSet) -> &mut RowGroup {
        let index = self.groups.iter().position(|group| group.set == *set).unwrap_or_else(|| {
            for slot in set.inputs.slots() {
                self.by_slot[slot].groups.push(self.groups.len());
            }
            self.groups.push(RowGroup::new(set.clone()));
            self.groups.len() - 1
        });
        &mut self.groups[index]
    }

    pub(super) fn remove(&mut self, id: WatcherId, interest: &Interest) -> Option<Watcher<M>> {
        let watcher = core::mem::take(&mut self.watchers.0[id.index as usize]).1?;
        if let Interest::Row(set) = interest {
            if let Some(moved) = self.group(set).members.remove(watcher.member)
                && let Some(moved) = self.watchers.at(moved.index)
            {
                moved.member = watcher.member;
            }
            return Some(watcher);
        }
        for slot in interest.inputs().slots() {
            let list = &mut self.by_slot[slot];
            list.selectors -= usize::from(matches!(interest, Interest::Value(_)));
            list.stale += 1;
            if list.stale * 2 > list.ids.len() {
                list.ids.retain(|id| self.watchers.0[id.index as usize].0 == id.since);
                list.stale = 0;
            }
        }
        Some(watcher)
    }

    /// Lists the watchers of the `changed` slots as due. `time_of` says when a slot changed, so
    /// that a watcher which was added after that is left out.
    #[inline]
    pub(super) fn begin_round(&mut self, changed: &[usize], mut time_of: impl FnMut(usize) -> u64) {
        self.due.clear();
        self.has_due_selectors = false;
        for &slot in changed {
            let (list, time) = (&self.by_slot[slot], time_of(slot));
            match list.ids.as_slice() {
                [only] if only.since <= time => self.due.push(*only),
                ids => {
                    let newer = ids.iter().rev().take_while(|id| id.since > time).count();
                    self.due.extend_from_slice(&ids[..ids.len() - newer]);
                }
            }
            self.has_due_selectors |= list.selectors != 0;
            for &group in &list.groups {
                self.has_due_selectors = true;
                if !core::mem::replace(&mut self.groups[group].is_due, true) {
                    self.due_groups.push(group);
                }
            }
        }
        if changed.len() > 1 {
            sort_unique(&mut self.due);
        }
    }

    /// Runs the selectors of the due watchers. One whose value is unchanged gets an index that no
    /// watcher has, so that [`call`](Self::call) skips it.
    #[inline]
    pub(super) fn check(
        &mut self,
        root: &AnyView<'_>,
        notifier: &Notifier<M>,
        panics: &mut Panics,
    ) {
        for id in &mut self.due {
            let watcher = self.watchers.active(*id, notifier);
            let has_changed = watcher.and_then(|watcher| panics.catch(|| watcher.check(root)));
            if has_changed != Some(true) {
                id.index = u32::MAX;
            }
        }
        if !self.due_groups.is_empty() {
            self.check_groups(root, notifier, panics);
        }
    }

    #[inline(never)]
    fn check_groups(&mut self, root: &AnyView<'_>, notifier: &Notifier<M>, panics: &mut Panics) {
        for &group in &self.due_groups {
            self.groups[group].check(&mut self.watchers, root, notifier, &mut self.due, panics);
        }
        self.due_groups.clear();
        sort_unique(&mut self.due);
    }

    /// Runs the callbacks of the due watchers.
    #[inline]
    pub(super) fn call(&mut self, handle: &dyn Any, notifier: &Notifier<M>, panics: &mut Panics) {
        for &id in &self.due {
            if let Some(watcher) = self.watchers.active(id, notifier) {
                panics.catch(|| watcher.call(&handle));
            }
        }
    }
}
