//! Finds the parts of the state that an action may change, and copies them.

use super::{Backups, SliceCopy, has_copy};
use crate::Slice;
use crate::erased::{downcast, downcast_mut};
use crate::store::mode::{Mode, Mutex};
use crate::store::root::Parcel;
use crate::tree::visit::{Combined, HasField, Visitor};
use crate::tree::{descent::with_layers, layers::Layers};
use alloc::vec::Vec;
use core::{any::Any, mem};

impl<S: Slice, M: Mode> Backups<S, M> {
    /// Copies the fields that the action may change, or else the whole state. `AnyRoot::back_up`
    /// describes the parameters and the result.
    pub(super) fn add_copies(&mut self, state: &S, parcel: Option<&dyn Any>, again: bool) -> usize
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
pub(super) fn swap_part<T: Slice>(slice: &mut T, slot: usize, copy: &mut dyn Any) {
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
