//! Which slots of a store are *tracked*: something has to hear when they change.
//!
//! Adding a watcher, an observer, a follower or middleware, opening a transaction or a preview, and taking a
//! `Stamp` all start tracking. Only a tracked dispatch stops it, when it finds none of them left.
//! A slot starts out tracked, so that its first change is on record.

use super::mode::{Mode, Word};
use crate::private::Tracking;
use crate::selector::view::Clock;
use crate::tree::touch::Touched;
use alloc::boxed::Box;
use core::cell::Cell;

struct Slot<M: Mode> {
    /// Cleared only under the locks of both the state and the queue. Set under either.
    tracked: M::Word,
    /// Changed under the queue's lock.
    watchers: M::Word,
}

/// How many slots are kept inline, where a dispatch reaches its flag in one load.
const INLINE: usize = 32;

pub(super) struct Slots<M: Mode> {
    inline: [Slot<M>; INLINE],
    rest: Box<[Slot<M>]>,
    store_id: usize,
}

impl<M: Mode> Slots<M> {
    pub(super) fn new(count: usize) -> Self {
        let slot = |_| Slot { tracked: Word::new(1), watchers: Word::new(0) };
        Self {
            inline: core::array::from_fn(slot),
            rest: (INLINE..count).map(slot).collect(),
            store_id: crate::sync::unique_number(),
        }
    }

    pub(super) fn store_id(&self) -> usize {
        self.store_id
    }

    #[inline]
    pub(super) fn clock<'a>(&'a self, touched: &'a Touched) -> StoreClock<'a, M> {
        StoreClock { slots: self, touched, was_read: Cell::new(false) }
    }

    #[inline(always)]
    fn get(&self, slot: usize) -> &Slot<M> {
        if slot < INLINE { &self.inline[slot] } else { &self.rest[slot - INLINE] }
    }

    #[inline]
    pub(super) fn is_watched(&self, slot: usize) -> bool {
        self.get(slot).watchers.get() != 0
    }

    pub(super) fn untrack(&self, slot: usize) {
        self.get(slot).tracked.set(0);
    }

    pub(super) fn track_all(&self) {
        self.inline.iter().chain(&self.rest).for_each(|slot| slot.tracked.set(1));
    }

    pub(super) fn add_watcher(&self, slot: usize) {
        let slot = self.get(slot);
        slot.watchers.set(slot.watchers.get() + 1);
        slot.tracked.set(1);
    }

    pub(super) fn remove_watcher(&self, slot: usize) {
        let slot = self.get(slot);
        slot.watchers.set(slot.watchers.get() - 1);
    }
}

impl<M: Mode> Tracking for &Slots<M> {
    #[inline]
    fn is_tracked(self, slot: usize) -> bool {
        self.get(slot).tracked.get() != 0
    }
}

/// The times of a store's slots, while its state is locked.
pub(super) struct StoreClock<'a, M: Mode> {
    slots: &'a Slots<M>,
    touched: &'a Touched,
    /// Whether a stamp was taken through this clock.
    pub(super) was_read: Cell<bool>,
}

impl<M: Mode> Clock for StoreClock<'_, M> {
    fn store_id(&self) -> usize {
        self.slots.store_id
    }

    fn time(&self, slot: usize) -> u64 {
        // The direct route records no time.
        if !self.slots.is_tracked(slot) {
            self.slots.get(slot).tracked.set(1);
        }
        self.was_read.set(true);
        self.touched.time(slot)
    }
}
