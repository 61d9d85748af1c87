//! Records which slices a dispatch touched.
//!
//! Each mounted slice has a *slot*: its number in a walk of the tree that visits a parent before
//! its children, so that a slice and all inside it are one range. Slots are fixed at compile time,
//! and the instances in a wrapper share theirs.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

/// A store's record of touched slots.
pub(crate) struct Touched {
    /// Per slot, the value of `clock` when it was last touched.
    times: Box<[u64]>,
    clock: u64,
    /// The value of `clock` when `recent` was last cleared.
    cleared: u64,
    recent: Vec<usize>,
    /// Whether a slice with others inside was touched as a whole, which may have removed some.
    pub(crate) rebuilt: bool,
}

impl Touched {
    pub(crate) fn new(slots: usize) -> Self {
        Self {
            times: vec![0; slots].into(),
            clock: 0,
            cleared: 0,
            rebuilt: false,
            recent: Vec::with_capacity(slots),
        }
    }

    #[inline]
    pub(crate) fn mark(&mut self, slots: Range<usize>) {
        self.clock += 1;
        if slots.len() > 1 {
            self.rebuilt = true;
        }
        for slot in slots {
            if core::mem::replace(&mut self.times[slot], self.clock) <= self.cleared {
                self.recent.push(slot);
            }
        }
    }

    /// Moves the recent slots on in time, so that no stamp taken of them is still current.
    pub(crate) fn expire_stamps(&mut self) {
        self.clock += 1;
        self.recent.iter().for_each(|&slot| self.times[slot] = self.clock);
    }

    #[inline]
    pub(crate) fn clock(&self) -> u64 {
        self.clock
    }

    #[inline]
    pub(crate) fn time(&self, slot: usize) -> u64 {
        self.times[slot]
    }

    /// The slots touched since the last [`Self::clear`], each once.
    #[inline]
    pub(crate) fn recent(&self) -> &[usize] {
        &self.recent
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.cleared = self.clock;
        self.recent.clear();
    }
}

/// Where one slice reports that it changed.
pub struct Touch<'a> {
    record: Option<&'a mut Touched>,
    offset: usize,
}

impl<'a> Touch<'a> {
    #[inline(always)]
    pub(crate) fn untracked() -> Self {
        Self { record: None, offset: 0 }
    }

    #[inline(always)]
    pub(crate) fn new(record: &'a mut Touched) -> Self {
        Self { record: Some(record), offset: 0 }
    }

    /// The same for a child whose first slot is `offset` further on.
    #[inline]
    pub fn at(&mut self, offset: usize) -> Touch<'_> {
        Touch { record: self.record.as_deref_mut(), offset: self.offset + offset }
    }

    /// Marks this slice's first `count` slots.
    #[inline]
    pub fn mark(&mut self, count: usize) {
        if let Some(record) = &mut self.record {
            record.mark(self.offset..self.offset + count);
        }
    }
}
