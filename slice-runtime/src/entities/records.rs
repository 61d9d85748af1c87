//! Walks a table's records in order.

use super::memory::{Memory, Pointers};
use super::table::{Rank, Slot, Table};
use super::tree::Leaves;
use core::{ops::Range, slice};

/// An iterator over a table's records, which takes one leaf of the order at a time.
pub struct Ordered<'a, K, M: Memory, P: Pointers> {
    table: &'a Table<K, M, P>,
    /// The ranks still to visit are in three parts: `front` is the rest of one leaf of the order,
    /// `middle` has the positions of whole leaves, and `back` is the start of one more leaf.
    front: slice::Iter<'a, Rank<K>>,
    middle: Range<usize>,
    back: slice::Iter<'a, Rank<K>>,
    /// The next few leaves of `middle`, which can be reached without a search from the root.
    leaves: Leaves<'a, Rank<K>, P>,
    /// The slots around the last record, and the number of the first of them. The next record is
    /// usually there too.
    near: (&'a [M::Slot], u32),
}

impl<'a, R: 'a, K: Ord + Clone, M: Memory<Slot = Slot<R>>, P: Pointers> Ordered<'a, K, M, P> {
    pub(super) fn new(table: &'a Table<K, M, P>) -> Self {
        Self {
            table,
            front: [].iter(),
            middle: 0..table.order.len(),
            back: [].iter(),
            leaves: Leaves::none(),
            near: (&[], 0),
        }
    }

    #[inline]
    fn record(&mut self, slot: u32) -> &'a R {
        let near = self.near.0.get(slot.wrapping_sub(self.near.1) as usize);
        near.unwrap_or_else(|| {
            self.near = self.table.memory.around(slot);
            &self.near.0[(slot - self.near.1) as usize]
        })
        .record()
    }

    /// Refills `front`.
    fn next_leaf(&mut self) {
        self.front = if self.middle.is_empty() {
            core::mem::take(&mut self.back)
        } else {
            let leaf = self.leaves.next().unwrap_or_else(|| {
                let (leaf, index, later) = self.table.order.leaf_at(self.middle.start);
                self.leaves = later;
                &leaf[index..]
            });
            self.middle.start += leaf.len();
            leaf.iter()
        };
    }
}

impl<'a, R: 'a, K: Ord + Clone, M: Memory<Slot = Slot<R>>, P: Pointers> Iterator
    for Ordered<'a, K, M, P>
{
    type Item = &'a R;

    #[inline]
    fn next(&mut self) -> Option<&'a R> {
        if self.front.len() == 0 {
            self.next_leaf();
        }
        self.front.next().map(|rank| self.record(rank.2))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.front.len() + self.middle.len() + self.back.len();
        (len, Some(len))
    }

    fn nth(&mut self, mut count: usize) -> Option<&'a R> {
        if let Some(rest) = count.checked_sub(self.front.len()) {
            let skipped = rest.min(self.middle.len());
            (self.middle.start, count) = (self.middle.start + skipped, rest - skipped);
            self.leaves = Leaves::none();
            self.next_leaf();
        }
        self.front.nth(count).map(|rank| self.record(rank.2))
    }

    #[inline]
    fn fold<B, F: FnMut(B, &'a R) -> B>(mut self, mut folded: B, mut step: F) -> B {
        while self.size_hint().0 > 0 {
            let mut ranks = core::mem::take(&mut self.front).as_slice();
            // Entities that were added in order lie side by side, and are walked as a slice.
            while let Some(&(_, _, first)) = ranks.first() {
                let (slots, start) = self.table.memory.around(first);
                let slots = &slots[(first - start) as usize..];
                let stretch;
                (stretch, ranks) = ranks.split_at(ranks.len().min(slots.len()));
                // A stray is zero if its rank names the expected slot. If all are, the stretch is
                // in order.
                let strays =
                    stretch.iter().enumerate().map(|(index, rank)| rank.2 ^ (first + index as u32));
                folded = match strays.fold(0, |any, stray| any | stray) {
                    0 => {
                        slots[..stretch.len()].iter().filter_map(Slot::get).fold(folded, &mut step)
                    }
                    _ => stretch.iter().map(|rank| self.record(rank.2)).fold(folded, &mut step),
                };
            }
            self.next_leaf();
        }
        folded
    }
}

impl<'a, R: 'a, K: Ord + Clone, M: Memory<Slot = Slot<R>>, P: Pointers> DoubleEndedIterator
    for Ordered<'a, K, M, P>
{
    fn next_back(&mut self) -> Option<&'a R> {
        if self.back.len() == 0 && !self.middle.is_empty() {
            let (leaf, ..) = self.table.order.leaf_at(self.middle.end - 1);
            self.middle.end -= leaf.len();
            self.back = leaf.iter();
        }
        self.back.next_back().or_else(|| self.front.next_back()).map(|rank| self.record(rank.2))
    }
}

impl<'a, R: 'a, K: Ord + Clone, M: Memory<Slot = Slot<R>>, P: Pointers> ExactSizeIterator
    for Ordered<'a, K, M, P>
{
}
