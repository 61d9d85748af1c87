//! Finds the parts of the state that an action may change, and copies them.

use super::{Backups, Part, Value};
use crate::Slice;
use crate::erased::{downcast, downcast_mut};
use crate::store::mode::{Mode, Mutex};
use crate::store::root::Parcel;
use crate::tree::visit::{Combined, HasField, RowCopier, Visitor};
use crate::tree::{descent::with_layers, layers::Layers};
use core::{any::Any, mem};

impl<S: Slice, M: Mode> Backups<S, M> {
    /// Copies the parts that the action may change, or else the whole state. `AnyRoot::back_up`
    /// describes the parameters and the result.
    pub(super) fn add_copies(&mut self, state: &S, parcel: Option<&dyn Any>, again: bool) -> usize
    where
        S: Clone,
    {
        let start = if again { self.copies.len() } else { self.innermost };
        let mut is_covered = self.has(Part::whole(0), start);
        if let Some(parcel) = parcel
            && !is_covered
        {
            let action = downcast::<Parcel<S::Action>>(parcel).action();
            with_layers::<S>(action, &mut |layers| {
                let copying = &mut Copying { layers, backups: self, start };
                let copy = &|state: &S| Some(Value::Root(state.clone()));
                is_covered = copying.by_parts(state, 0, Some(action), copy);
            });
        }
        if !is_covered {
            self.push(Part::whole(0), Value::Root(state.clone()));
        }
        self.copies.len()
    }
}

/// Copies what one action may change.
struct Copying<'a, S: Slice, M: Mode> {
    layers: &'a Layers<'a>,
    backups: &'a mut Backups<S, M>,
    /// A part that has a copy at this index or later need not be copied again.
    start: usize,
}

/// Clones a `T` for the backups of a store of `S`, unless it is not known to be `Clone`.
type CopyFn<'a, T, S, M> = &'a dyn Fn(&T) -> Option<Value<S, M>>;

impl<S: Slice, M: Mode> Copying<'_, S, M> {
    /// Copies the fields or the row of `outer` that the action may change. Returns false if those
    /// copies do not cover all that it may change, in which case the caller has to copy all of
    /// `outer`.
    fn by_parts<Outer: Slice>(
        &mut self,
        outer: &Outer,
        slot: usize,
        action: Option<&Outer::Action>,
        copy: CopyFn<'_, Outer, S, M>,
    ) -> bool {
        let mut walk = CopyingParts { copying: self, outer, slot, action, copy, is_covered: false };
        Outer::__visit(&mut walk);
        walk.is_covered && walk.action.is_none()
    }
}

/// The walk of `Copying::by_parts` over one slice.
struct CopyingParts<'a, 'b, S: Slice, M: Mode, Outer: Slice> {
    copying: &'a mut Copying<'b, S, M>,
    outer: &'a Outer,
    slot: usize,
    /// The action, until a part turns out to be its target.
    action: Option<&'a Outer::Action>,
    copy: CopyFn<'a, Outer, S, M>,
    /// Whether the copies of single parts hold all that the action may change in `outer`.
    is_covered: bool,
}

impl<S: Slice, M: Mode, Outer: Slice> Visitor<Outer> for CopyingParts<'_, '_, S, M, Outer> {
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
        let copy = &|slice: &T| Some(Value::Field(Mutex::new(M::copy(&Outer::copier(), slice)?)));
        if copying.backups.has(Part::whole(slot), copying.start)
            || (const { T::__SLOTS > 1 } && copying.by_parts(slice, slot, action, copy))
        {
            return;
        }
        match copy(slice) {
            Some(value) => copying.backups.push(Part::whole(slot), value),
            None => self.is_covered = false,
        }
    }

    fn rows<T: Slice>(&mut self, rows: RowCopier<Outer>) {
        let Copying { layers, backups, start } = &mut *self.copying;
        if T::__REACTS && layers.concern_bystanders(T::__match) {
            return;
        }
        if let Some(action) = self.action.take() {
            let part = Part { slot: self.slot, row: Some((rows.find)(self.outer, action)) };
            if !backups.has(part, *start) {
                // Only a clone can be put in a `Value`, so the row goes into the clone of an empty
                // collection.
                let Some(mut value) = (self.copy)(&(rows.empty)()) else { return };
                if !(rows.copy)(self.outer, action, downcast_mut(value.as_any())) {
                    return;
                }
                backups.push(part, value);
            }
        }
        self.is_covered = true;
    }
}

/// Swaps `copy` with that part of `slice`. The part's slot counts from the start of `slice`.
pub(super) fn swap_part<T: Slice>(slice: &mut T, part: Part, copy: &mut dyn Any) {
    /// Descends into the field that has the part, or swaps the row.
    struct Swapping<'a, Outer> {
        outer: &'a mut Outer,
        part: Part,
        copy: &'a mut dyn Any,
    }

    impl<Outer: Slice> Visitor<Outer> for Swapping<'_, Outer> {
        fn field<const I: usize, T: Slice>(&mut self)
        where
            Outer: HasField<I, T>,
        {
            if (Outer::OFFSETS[I]..Outer::OFFSETS[I + 1]).contains(&self.part.slot) {
                let part = Part { slot: self.part.slot - Outer::OFFSETS[I], ..self.part };
                swap_part(self.outer.get_mut(), part, self.copy);
            }
        }

        fn rows<T: Slice>(&mut self, rows: RowCopier<Outer>) {
            (rows.swap)(self.outer, downcast_mut(self.copy));
        }
    }

    if const { T::__SLOTS > 1 } && part != Part::whole(0) {
        T::__visit(&mut Swapping { outer: slice, part, copy });
    } else {
        mem::swap(slice, downcast_mut(copy));
    }
}
