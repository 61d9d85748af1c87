//! What an open transaction can go back to: a copy of each slice from before an action changed it.

use super::mode::{Mode, Mutex};
use super::root::{AnyRoot, Parcel};
use super::states::States;
use crate::Slice;
use crate::erased::{downcast, downcast_mut};
use crate::tree::visit::{Combined, HasField, NeedsClone, Visitor};
use crate::tree::{descent::with_layers, layers::Layers};
use alloc::{boxed::Box, vec::Vec};
use core::{any::Any, marker::PhantomData, mem};

/// Works on the [`Backups`] of a store, for a transaction that does not know the state's type. A
/// method that discards copies returns them in a box, which the caller has to drop with no lock
/// held.
pub(super) trait Backing: Sync {
    /// Begins a transaction. Returns how many copies there are so far, and the index at which the
    /// copies of the enclosing transaction start.
    fn begin(&self, root: &mut dyn AnyRoot) -> (usize, usize);

    /// How many copies the open transactions have in all.
    fn count(&self, root: &mut dyn AnyRoot) -> usize;

    /// Moves the state from how it was when there were `from` copies to how it was when there were
    /// `to`. Each copy in between is swapped with its part of the state, so nothing is lost, and a
    /// second call can move the state back.
    fn travel(&self, root: &mut dyn AnyRoot, from: usize, to: usize);

    /// Ends a nested transaction. The copies of the enclosing one start at the index `enclosing`.
    fn end_nested(&self, root: &mut dyn AnyRoot, enclosing: usize, keep: Keep) -> Box<dyn Any>;

    /// Ends the outermost transaction, and discards all the copies.
    fn end_outermost(&self, root: &mut dyn AnyRoot) -> Box<dyn Any>;
}

/// Which copies of a nested transaction go to the enclosing one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    /// The nested transaction was rolled back, so none of its copies is needed.
    None,
    /// Keeps the copies of the slices that the enclosing transaction has not copied yet.
    Needed,
    /// Keeps every copy, because an observer wants the state after each action.
    All,
}

/// The [`Backing`] of the stores of `S`.
pub(super) struct BackingOf<S, M>(PhantomData<fn(S, M)>);

impl<S: Slice, M: Mode> BackingOf<S, M> {
    pub(super) fn get() -> &'static dyn Backing
    where
        S: Clone,
    {
        const { &Self(PhantomData) }
    }

    /// The backing, for a caller that has no `S: Clone` bound. It is `None` unless the macros have
    /// found `S` to be `Clone`.
    pub(super) fn find() -> Option<&'static dyn Backing> {
        S::__if_clone(Self(PhantomData))
    }

    fn parts(root: &mut dyn AnyRoot) -> (&mut Backups<S, M>, &mut S) {
        let States { backups, shown, .. } = States::of(root);
        (backups.as_mut().expect("a transaction is open"), shown)
    }
}

impl<S: Slice, M: Mode> NeedsClone<S> for BackingOf<S, M> {
    type Output = &'static dyn Backing;

    fn run(self) -> Self::Output
    where
        S: Clone,
    {
        Self::get()
    }
}

impl<S: Slice + Clone, M: Mode> Backing for BackingOf<S, M> {
    fn begin(&self, root: &mut dyn AnyRoot) -> (usize, usize) {
        let new = Backups { copies: Vec::new(), innermost: 0, add: Backups::add_copies };
        let backups = States::<S, M>::of(root).backups.get_or_insert(new);
        let count = backups.copies.len();
        (count, mem::replace(&mut backups.innermost, count))
    }

    fn count(&self, root: &mut dyn AnyRoot) -> usize {
        Self::parts(root).0.copies.len()
    }

    fn travel(&self, root: &mut dyn AnyRoot, from: usize, to: usize) {
        let (backups, state) = Self::parts(root);
        for index in (to..from).rev().chain(from..to) {
            match &mut backups.copies[index] {
                SliceCopy::Whole(copy) => mem::swap(copy, state),
                SliceCopy::Part(slot, copy) => swap_part(state, *slot, M::as_any(copy.get_mut())),
            }
        }
    }

    fn end_nested(&self, root: &mut dyn AnyRoot, enclosing: usize, keep: Keep) -> Box<dyn Any> {
        let backups = Self::parts(root).0;
        let (start, mut needless) = (mem::replace(&mut backups.innermost, enclosing), Vec::new());
        for copy in backups.copies.split_off(start) {
            let is_needed = || !has_copy(&backups.copies[enclosing..start], copy.slot());
            if keep == Keep::All || (keep == Keep::Needed && is_needed()) {
                backups.copies.push(copy);
            } else {
                needless.push(copy);
            }
        }
        Box::new(needless)
    }

    fn end_outermost(&self, root: &mut dyn AnyRoot) -> Box<dyn Any> {
        Box::new(States::<S, M>::of(root).backups.take())
    }
}

/// The copies that a store's open transactions have made, oldest first.
pub(super) struct Backups<S: Slice, M: Mode> {
    copies: Vec<SliceCopy<S, M>>,
    /// The index at which the copies of the innermost transaction start.
    innermost: usize,
    /// The body of [`AnyRoot::back_up`](super::root::AnyRoot::back_up). It is a function pointer,
    /// so that only a program with a transaction compiles it.
    pub(super) add: fn(&mut Self, &S, Option<&dyn Any>, bool) -> usize,
}

enum SliceCopy<S, M: Mode> {
    Whole(S),
    /// A copy of the slice at this slot. The mutex lets a copy that is not `Sync` sit beside the
    /// state.
    Part(usize, M::Mutex<M::Any>),
}

impl<S, M: Mode> SliceCopy<S, M> {
    fn slot(&self) -> usize {
        match self {
            Self::Whole(_) => 0,
            Self::Part(slot, _) => *slot,
        }
    }
}

/// Whether one of the `copies` is of the slice at `slot`, or of the whole state.
fn has_copy<S, M: Mode>(copies: &[SliceCopy<S, M>], slot: usize) -> bool {
    copies.iter().any(|copy| copy.slot() == slot || copy.slot() == 0)
}

impl<S: Slice, M: Mode> Backups<S, M> {
    /// Copies the fields that the action may change, or else the whole state. `AnyRoot::back_up`
    /// describes the parameters and the result.
    fn add_copies(&mut self, state: &S, parcel: Option<&dyn Any>, again: bool) -> usize
    where
        S: Clone,
    {
        let start = if again { self.copies.len() } else { self.innermost };
        let mut is_covered = has_copy(&self.copies[start..], 0);
        if let Some(parcel) = parcel
            && !is_covered
        {
            let action = downcast::<Parcel<S::Action>>(parcel).action();
            with_layers::<S>(action, &mut |layers| {
                let copying = &mut Copying { layers, copies: &mut self.copies, start };
                is_covered = copying.by_fields(state, 0, Some(action));
            });
        }
        if !is_covered {
            self.copies.push(SliceCopy::Whole(state.clone()));
        }
        self.copies.len()
    }
}

/// Copies what one action may change.
struct Copying<'a, S, M: Mode> {
    layers: &'a Layers<'a>,
    copies: &'a mut Vec<SliceCopy<S, M>>,
    /// A slice that has a copy at this index or later need not be copied again.
    start: usize,
}

impl<S, M: Mode> Copying<'_, S, M> {
    /// Copies the fields of `outer` that the action may change. Returns false if those copies do
    /// not cover all that it may change, in which case the caller has to copy all of `outer`.
    fn by_fields<Outer: Slice>(
        &mut self,
        outer: &Outer,
        slot: usize,
        action: Option<&Outer::Action>,
    ) -> bool {
        let mut fields = CopyingFields { copying: self, outer, slot, action, is_covered: false };
        Outer::__visit(&mut fields);
        fields.is_covered && fields.action.is_none()
    }
}

/// The walk of `Copying::by_fields` over the fields of one struct.
struct CopyingFields<'a, 'b, S, M: Mode, Outer: Slice> {
    copying: &'a mut Copying<'b, S, M>,
    outer: &'a Outer,
    slot: usize,
    /// The action, until a field turns out to be its target.
    action: Option<&'a Outer::Action>,
    /// Whether the copies of single fields hold all that the action may change in `outer`.
    is_covered: bool,
}

impl<S, M: Mode, Outer: Slice> Visitor<Outer> for CopyingFields<'_, '_, S, M, Outer> {
    fn combined(&mut self)
    where
        Outer: Combined,
    {
        self.is_covered = !(Outer::__REACTS && self.copying.layers.matches(Outer::match_block));
    }

    fn field<const I: usize, T: Slice>(&mut self)
    where
        Outer: HasField<I, T>,
    {
        let (slice, slot) = (self.outer.get(), self.slot + Outer::OFFSETS[I]);
        let action = self.action.and_then(Outer::find);
        if action.is_some() {
            self.action = None;
        } else if !(T::__REACTS && self.copying.layers.matches(T::__match)) {
            return;
        }
        let copying = &mut *self.copying;
        if has_copy(&copying.copies[copying.start..], slot)
            || (const { T::__SLOTS > 1 } && copying.by_fields(slice, slot, action))
        {
            return;
        }
        match M::copy(&Outer::copier(), slice) {
            Some(copy) => copying.copies.push(SliceCopy::Part(slot, Mutex::new(copy))),
            None => self.is_covered = false,
        }
    }
}

/// Swaps `copy` with the slice that is `slot` slots into `slice`.
fn swap_part<T: Slice>(slice: &mut T, slot: usize, copy: &mut dyn Any) {
    /// Holds a struct, the slot within it, and the copy. It descends into the field that has the
    /// slot.
    struct Swapping<'a, Outer>(&'a mut Outer, usize, &'a mut dyn Any);

    impl<Outer: Slice> Visitor<Outer> for Swapping<'_, Outer> {
        fn field<const I: usize, T: Slice>(&mut self)
        where
            Outer: HasField<I, T>,
        {
            if (Outer::OFFSETS[I]..Outer::OFFSETS[I + 1]).contains(&self.1) {
                swap_part(self.0.get_mut(), self.1 - Outer::OFFSETS[I], self.2);
            }
        }
    }

    if const { T::__SLOTS > 1 } && slot > 0 {
        T::__visit(&mut Swapping(slice, slot, copy));
    } else {
        mem::swap(slice, downcast_mut(copy));
    }
}
