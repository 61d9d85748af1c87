//! What an open transaction can go back to: a copy of each slice from before an action changed it.

use super::mode::{Mode, Mutex};
use super::root::Parcel;
use crate::Slice;
use crate::erased::{downcast, downcast_mut};
use crate::tree::visit::{Combined, HasField, Visitor};
use crate::tree::{descent::with_layers, layers::Layers};
use alloc::vec::Vec;
use core::{any::Any, mem};

pub(super) struct Backups<S: Slice, M: Mode> {
    copies: Vec<SliceCopy<S, M>>,
    /// Where those of the innermost transaction start.
    pub(super) innermost: usize,
    /// Does [`AnyRoot::back_up`](super::root::AnyRoot::back_up). It is a pointer, so that only a
    /// program with a transaction compiles it.
    pub(super) add: fn(&mut Self, &S, Option<&dyn Any>, bool) -> usize,
}

enum SliceCopy<S, M: Mode> {
    Whole(S),
    /// The slice at a slot. The mutex lets one that is not `Sync` sit beside the state.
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
    pub(super) fn new() -> Self
    where
        S: Clone,
    {
        Self { copies: Vec::new(), innermost: 0, add: Self::add_copies }
    }

    pub(super) fn len(&self) -> usize {
        self.copies.len()
    }

    fn add_copies(&mut self, state: &S, parcel: Option<&dyn Any>, again: bool) -> usize
    where
        S: Clone,
    {
        let start = if again { self.len() } else { self.innermost };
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
        self.len()
    }

    /// Takes `state` from how it was when there were `from` copies to when there were `to`. Each
    /// copy between them is traded for its part of the state, so the way back is still open.
    pub(super) fn travel(&mut self, state: &mut S, from: usize, to: usize) {
        for index in (to..from).rev().chain(from..to) {
            match &mut self.copies[index] {
                SliceCopy::Whole(copy) => mem::swap(copy, state),
                SliceCopy::Part(slot, copy) => swap_part(state, *slot, M::as_any(copy.get_mut())),
            }
        }
    }

    /// Goes back to when there were `len` copies. The caller drops the result with no lock held.
    pub(super) fn restore(&mut self, len: usize, state: &mut S) -> impl Sized + use<S, M> {
        self.travel(state, self.len(), len);
        self.copies.split_off(len)
    }

    /// Ends a nested transaction that has succeeded, whose enclosing one starts at `enclosing`. It
    /// gives the copies that this one has no need of, unless all of them have to be kept.
    pub(super) fn join_enclosing(
        &mut self,
        enclosing: usize,
        keeps_all: bool,
    ) -> impl Sized + use<S, M> {
        let start = mem::replace(&mut self.innermost, enclosing);
        let mut nested = self.copies.split_off(if keeps_all { self.len() } else { start });
        let earlier = &self.copies[enclosing..];
        let needless = Vec::from_iter(nested.extract_if(.., |copy| has_copy(earlier, copy.slot())));
        self.copies.append(&mut nested);
        needless
    }
}

/// Copies what one action may change.
struct Copying<'a, S, M: Mode> {
    layers: &'a Layers<'a>,
    copies: &'a mut Vec<SliceCopy<S, M>>,
    /// The copies from here on need not be made again.
    start: usize,
}

impl<S, M: Mode> Copying<'_, S, M> {
    /// Copies the fields of `outer` that may change. False if more than those may.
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

struct CopyingFields<'a, 'b, S, M: Mode, Outer: Slice> {
    copying: &'a mut Copying<'b, S, M>,
    outer: &'a Outer,
    slot: usize,
    /// The action, until a field turns out to be its target.
    action: Option<&'a Outer::Action>,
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
            || copying.by_fields(slice, slot, action)
        {
            return;
        }
        match M::copy(&Outer::copier(), slice) {
            Some(copy) => copying.copies.push(SliceCopy::Part(slot, Mutex::new(copy))),
            None => self.is_covered = false,
        }
    }
}

fn swap_part<T: Slice>(slice: &mut T, slot: usize, copy: &mut dyn Any) {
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

    match slot {
        0 => mem::swap(slice, downcast_mut(copy)),
        _ => T::__visit(&mut Swapping(slice, slot, copy)),
    }
}
