use crate::{Contains, Field, Slice};
use alloc::vec::Vec;
use core::ops::Range;

/// A set of mounted slices: the ones that a selector reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// The lowest slots. Most selectors read one slice, and so need no allocation.
    first: Range<usize>,
    /// The others in ascending order, with gaps between them.
    rest: Vec<Range<usize>>,
}

impl Inputs {
    /// Every slice of the state `S`.
    pub fn all<S: Slice>() -> Self {
        Self::range(0..S::__SLOTS)
    }

    /// The slice `T` of the state `S`, with everything inside it.
    pub fn of<S: Contains<T, Path>, T: Slice, Path>() -> Self {
        Self::range(S::__OFFSET..S::__OFFSET + T::__SLOTS)
    }

    /// One field of a combined struct in the state `S`, with everything inside it.
    pub fn of_field<S: Contains<Outer, Path>, Outer: Slice, T: Slice, Path>(
        field: Field<Outer, T>,
    ) -> Self {
        Self::all::<T>().shifted(S::__OFFSET + field.offset)
    }

    /// The slices of both sets.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let mut union = Self::default();
        let mut sides = [self.ranges().peekable(), other.ranges().peekable()];
        loop {
            let [left, right] = sides.each_mut().map(|side| side.peek().map(|range| range.start));
            let is_left = left.is_some() && (right.is_none() || left < right);
            let Some(next) = sides[usize::from(!is_left)].next() else { return union };
            let last = union.rest.last_mut().unwrap_or(&mut union.first);
            if last.start == last.end {
                *last = next.clone();
            } else if next.start <= last.end {
                last.end = last.end.max(next.end);
            } else {
                union.rest.push(next.clone());
            }
        }
    }

    #[inline]
    pub(crate) fn range(first: Range<usize>) -> Self {
        Self { first, rest: Vec::new() }
    }

    /// These inputs as seen from a parent, in which their state starts at `offset`.
    pub(crate) fn shifted(mut self, offset: usize) -> Self {
        if !self.first.is_empty() {
            for range in [&mut self.first].into_iter().chain(&mut self.rest) {
                *range = range.start + offset..range.end + offset;
            }
        }
        self
    }

    pub(crate) fn assert_within<S: Slice>(&self) {
        assert!(
            self.rest.last().unwrap_or(&self.first).end <= S::__SLOTS,
            "these inputs are not those of `{}`; take them from `inputs` on the same store or scope",
            core::any::type_name::<S>()
        );
    }

    #[inline]
    pub(crate) fn contains(&self, slot: usize) -> bool {
        self.first.contains(&slot) || self.rest.iter().any(|range| range.contains(&slot))
    }

    #[inline]
    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> {
        let (mut range, mut rest) = (self.first.clone(), self.rest.iter());
        core::iter::from_fn(move || {
            if range.is_empty() {
                range = rest.next()?.clone();
            }
            range.next()
        })
    }

    fn ranges(&self) -> impl Iterator<Item = &Range<usize>> {
        (!self.first.is_empty()).then_some(&self.first).into_iter().chain(&self.rest)
    }
}
