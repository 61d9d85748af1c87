//! The set of slices that a selector reads, kept as ranges of slots.

use crate::{Contains, Field, Slice};
use alloc::vec::Vec;
use core::ops::Range;

/// A set of the slices in a state, usually the ones that a selector reads. A store's `inputs`
/// method returns one, and its `subscribe_to` takes one.
///
/// A set is relative to the state that it was made for, so do not use a scope's set with the store.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let (sender, redraws) = channel();
/// let _badge = store.subscribe_to(store.inputs(&Cart::count), move |_| sender.send(()).unwrap());
/// store.dispatch(WalletAction::top_up(500));
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(redraws.try_iter().count(), 1);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// The lowest range of slots. It is kept inline because most selectors read one slice, and so
    /// need no allocation.
    first: Range<usize>,
    /// The other ranges in ascending order. No two ranges meet or overlap.
    rest: Vec<Range<usize>>,
}

impl Inputs {
    /// Returns the set of every slice in the state `S`.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::selector::Inputs;
    ///
    /// let everything = Inputs::all::<Shop>();
    /// let saved = store.view(|view| view.stamp(&everything));
    /// store.dispatch(WalletAction::top_up(500));
    /// assert_ne!(store.view(|view| view.stamp(&everything)), saved);
    /// ```
    pub fn all<S: Slice>() -> Self {
        Self::range(0..S::__SLOTS)
    }

    /// Returns the set of the slice `T` in the state `S`, with everything inside that slice. Write
    /// `_` for `Path`.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::selector::Inputs;
    ///
    /// assert_eq!(Inputs::of::<Shop, Cart, _>(), store.inputs(&Cart::count));
    /// ```
    pub fn of<S: Contains<T, Path>, T: Slice, Path>() -> Self {
        Self::range(S::__OFFSET..S::__OFFSET + T::__SLOTS)
    }

    /// Returns the set of one field of a combined struct in the state `S`, with everything inside
    /// that field. Use it where the state has several slices of the field's type.
    ///
    /// ```
    #[doc = include_str!("../examples/editor.txt")]
    /// use slice_runtime::selector::Inputs;
    ///
    /// let left = Inputs::of_field::<Editor, _, _, _>(EditorFields::left());
    /// assert_eq!(left, store.inputs(&EditorFields::left().select(Pane::line)));
    /// ```
    pub fn of_field<S: Contains<Outer, Path>, Outer: Slice, T: Slice, Path>(
        field: Field<Outer, T>,
    ) -> Self {
        Self::all::<T>().shifted(S::__OFFSET + field.offset)
    }

    /// Returns the set of the slices that are in either set.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let checkout = store.inputs(&Cart::count).union(store.inputs(&Wallet::cents));
    /// assert_eq!(checkout, store.inputs(&(Cart::count, Wallet::cents)));
    /// ```
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        // Merges the two sorted lists of ranges, and joins the ranges that meet or overlap.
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

    /// Panics if a slot lies beyond those of `S`, which shows that the set was made for another
    /// state.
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
