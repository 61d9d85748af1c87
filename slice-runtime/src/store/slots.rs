//! Which slots of a store are *tracked*: something has to hear when they change.
//!
//! Adding a watcher, an observer, a follower or middleware, opening a transaction or a preview, and
//! taking a `Stamp` all start tracking. Only a tracked dispatch stops tracking a slot, when it
//! finds that nothing needs the slot any more. A slot starts out tracked, so that its first change
//! is on record.

use super::mode::{Mode, Word};
use crate::selector::{Inputs, Stamp, view::Clock};
use crate::tree::context::Touched;
use alloc::boxed::Box;
use core::cell::Cell;

/// How many slots are kept inline, where a dispatch reaches its flag in one load.
const INLINE: usize = 32;

/// For each slot, a flag that says whether it is tracked. A flag is set under the lock of the state
/// or of the notifier's inbox, and cleared only under both.
pub(super) struct Slots<M: Mode> {
    inline: [M::Word; INLINE],
    rest: Box<[M::Word]>,
    /// Tells this store from all others in the process.
    pub(super) store_id: usize,
}

impl<M: Mode> Slots<M> {
    pub(super) fn new(count: usize) -> Self {
        Self {
            inline: core::array::from_fn(|_| Word::new(1)),
            rest: (INLINE..count).map(|_| Word::new(1)).collect(),
            store_id: crate::sync::unique_number(),
        }
    }

    #[inline]
    pub(super) fn clock<'a>(&'a self, touched: &'a Touched) -> StoreClock<'a, M> {
        StoreClock { slots: self, touched, was_read: Cell::new(false) }
    }

    #[inline]
    fn flag(&self, slot: usize) -> &M::Word {
        if slot < INLINE { &self.inline[slot] } else { &self.rest[slot - INLINE] }
    }

    #[inline]
    pub(super) fn is_tracked(&self, slot: usize) -> bool {
        self.flag(slot).get() != 0
    }

    pub(super) fn set_tracked(&self, slot: usize, is_tracked: bool) {
        self.flag(slot).set(usize::from(is_tracked));
    }

    pub(super) fn track_all(&self) {
        for flag in self.inline.iter().chain(&self.rest) {
            flag.set(1);
        }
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
    fn stamp(&self, inputs: &Inputs, offset: usize, address: usize) -> Stamp {
        let mut time = 0;
        for slot in inputs.slots() {
            // The direct route records no time, so the slot has to be tracked for its next change
            // to put this stamp out of date.
            if !self.slots.is_tracked(offset + slot) {
                self.slots.set_tracked(offset + slot, true);
            }
            time = self.touched.time(offset + slot).max(time);
        }
        self.was_read.set(true);
        Stamp { store: self.slots.store_id, offset, address, time }
    }
}
