//! What a dispatch checks, per slice, to learn that it can skip all bookkeeping.

use super::mode::{Mode, Word};
use crate::__private::direct::Quiet;
use crate::__private::touch::Touched;
use crate::selector::view::Clock;
use alloc::boxed::Box;
use core::cell::Cell;
use core::sync::atomic::{AtomicUsize, Ordering};

struct Slot<M: Mode> {
    /// Not zero when nothing needs to hear of a change to this slice: no watcher, middleware,
    /// observer, transaction or stamp. Whoever adds one of those clears it. A full dispatch that
    /// finds none sets it, under the locks of both the state and the hub.
    quiet: M::Word,
    /// Changed under the hub's lock.
    watchers: M::Word,
}

/// How many slots are kept inline, where a dispatch reaches its flag in one load.
const INLINE: usize = 32;

pub(super) struct Slots<M: Mode> {
    inline: [Slot<M>; INLINE],
    rest: Box<[Slot<M>]>,
    store_id: usize,
}

/// A number that no other store has had. An address could be reused.
fn next_store_id() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    #[cfg(target_has_atomic = "ptr")]
    let id = NEXT.fetch_add(1, Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    let id = NEXT.load(Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    NEXT.store(id + 1, Ordering::Relaxed);
    id
}

impl<M: Mode> Slots<M> {
    pub(super) fn new(count: usize) -> Self {
        let slot = |_| Slot { quiet: Word::new(1), watchers: Word::new(0) };
        Self {
            inline: core::array::from_fn(slot),
            rest: (INLINE..count).map(slot).collect(),
            store_id: next_store_id(),
        }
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
        self.get(slot).quiet.set(1);
    }

    pub(super) fn track_all(&self) {
        self.inline.iter().chain(&self.rest).for_each(|slot| slot.quiet.set(0));
    }

    pub(super) fn add_watcher(&self, slot: usize) {
        let slot = self.get(slot);
        slot.watchers.set(slot.watchers.get() + 1);
        slot.quiet.set(0);
    }

    pub(super) fn remove_watcher(&self, slot: usize) {
        let slot = self.get(slot);
        slot.watchers.set(slot.watchers.get() - 1);
    }
}

impl<M: Mode> Quiet for &Slots<M> {
    #[inline]
    fn is_quiet(self, slot: usize) -> bool {
        self.get(slot).quiet.get() != 0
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
        // A quiet dispatch records no time, so the next one must be a full one.
        if self.slots.is_quiet(slot) {
            self.slots.get(slot).quiet.set(0);
        }
        self.was_read.set(true);
        self.touched.time(slot)
    }
}
