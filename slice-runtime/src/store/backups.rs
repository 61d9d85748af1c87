//! What an open transaction can go back to: a copy of each slice from before an action changed it.

use super::mode::{Mode, Mutex};
use crate::private::{Copier, Layers, Matcher, PartVisitor};
use crate::tree::place::Place;
use crate::{Field, Slice};
use alloc::{boxed::Box, vec::Vec};
use core::{any::Any, mem};

pub(super) struct Backups<S: Slice, M: Mode> {
    copies: Vec<Copy<S, M>>,
    /// Where those of the innermost transaction start.
    pub(super) innermost: usize,
    // Pointers, so that only a program with a transaction compiles these.
    clone: fn(&S) -> S,
    before_action: fn(&mut Self, &S, &S::Action, bool),
    swap_part: fn(&mut S, usize, &mut dyn Any),
}

enum Copy<S, M: Mode> {
    Whole(S),
    /// The slice at a slot. The mutex lets one that is not `Sync` sit beside the state.
    Part(usize, M::Mutex<Box<M::Any>>),
}

impl<S: Slice, M: Mode> Backups<S, M> {
    pub(super) fn new() -> Self
    where
        S: Clone,
    {
        Self {
            copies: Vec::new(),
            innermost: 0,
            clone: S::clone,
            before_action: Self::copy_parts,
            swap_part,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.copies.len()
    }

    /// Call before `action`, or before a change that may be to anything. With `again`, a slice is
    /// copied even if this transaction has an earlier copy.
    pub(super) fn take(&mut self, state: &S, action: Option<&S::Action>, again: bool) {
        if again || !self.copies[self.innermost..].iter().any(|copy| matches!(copy, Copy::Whole(_)))
        {
            match action {
                Some(action) => (self.before_action)(self, state, action, again),
                None => self.copies.push(Copy::Whole((self.clone)(state))),
            }
        }
    }

    fn copy_parts(&mut self, state: &S, action: &S::Action, again: bool) {
        let stage = S::__thunk_stage(action);
        let stage = stage.as_ref().map(|stage| Layers::new(stage, None));
        S::__layers(action, stage.as_ref(), &mut |layers| {
            let start = if again { self.copies.len() } else { self.innermost };
            if !Copying::by_parts(state, 0, Some(action), layers, &mut self.copies, start) {
                self.copies.push(Copy::Whole((self.clone)(state)));
            }
        });
    }

    /// Trades a copy for that part of the state. Done from the last to the first, it goes back in
    /// time; done again in order, it returns.
    pub(super) fn swap(&mut self, index: usize, state: &mut S) {
        match &mut self.copies[index] {
            Copy::Whole(copy) => mem::swap(copy, state),
            Copy::Part(slot, copy) => (self.swap_part)(state, *slot, M::as_any(copy.get_mut())),
        }
    }

    /// Goes back to when there were `len` copies. The caller drops the result with no lock held.
    pub(super) fn restore(&mut self, len: usize, state: &mut S) -> impl Sized + use<S, M> {
        (len..self.len()).rev().for_each(|index| self.swap(index, state));
        self.copies.split_off(len)
    }
}

struct Copying<'a, S, M: Mode, Outer: Slice> {
    outer: &'a Outer,
    slot: usize,
    /// The action, until a field turns out to be its target.
    action: Option<&'a Outer::Action>,
    layers: &'a Layers<'a>,
    copies: &'a mut Vec<Copy<S, M>>,
    /// The copies from here on need not be made again.
    start: usize,
    is_covered: bool,
}

impl<'a, S, M: Mode, Outer: Slice> Copying<'a, S, M, Outer> {
    /// Copies the fields that may change. False if more than those may.
    fn by_parts(
        outer: &'a Outer,
        slot: usize,
        action: Option<&'a Outer::Action>,
        layers: &'a Layers<'a>,
        copies: &'a mut Vec<Copy<S, M>>,
        start: usize,
    ) -> bool {
        let mut copying = Self { outer, slot, action, layers, copies, start, is_covered: true };
        let mut has_fields = HasFields(false);
        Outer::__parts(&mut has_fields);
        has_fields.0 && {
            Outer::__parts(&mut copying);
            copying.is_covered && copying.action.is_none()
        }
    }
}

struct HasFields(bool);

impl<Outer: Slice> PartVisitor<Outer> for HasFields {
    fn field<T: Slice>(&mut self, _: Field<Outer, T>, _: fn(&mut Outer) -> &mut T, _: Copier<T>) {
        self.0 = true;
    }
}

impl<S, M: Mode, Outer: Slice> PartVisitor<Outer> for Copying<'_, S, M, Outer> {
    fn field<T: Slice>(
        &mut self,
        field: Field<Outer, T>,
        _: fn(&mut Outer) -> &mut T,
        copier: Copier<T>,
    ) {
        let (slice, slot) = (field.of(self.outer), self.slot + field.__offset());
        let action = self.action.and_then(|action| field.find(action));
        self.action.take_if(|_| action.is_some());
        if (action.is_some() || (T::__REACTS && self.layers.interest::<T>()))
            && !self.copies[self.start..]
                .iter()
                .any(|copy| matches!(copy, Copy::Part(other, _) if *other == slot))
            && !Copying::by_parts(slice, slot, action, self.layers, self.copies, self.start)
        {
            let copy = M::copy(&copier, slice);
            self.is_covered &= copy.is_some();
            self.copies.extend(copy.map(|copy| Copy::Part(slot, Mutex::new(copy))));
        }
    }

    fn block(&mut self, patterns: fn(&mut Matcher<'_>)) {
        self.is_covered &= !self.layers.interest_of(patterns);
    }
}

fn swap_part<T: Slice>(slice: &mut T, slot: usize, copy: &mut dyn Any) {
    struct Swapping<'a, Outer>(&'a mut Outer, usize, &'a mut dyn Any);

    impl<Outer: Slice> PartVisitor<Outer> for Swapping<'_, Outer> {
        fn field<T: Slice>(
            &mut self,
            field: Field<Outer, T>,
            get_mut: fn(&mut Outer) -> &mut T,
            _: Copier<T>,
        ) {
            if let Some(slot) =
                self.1.checked_sub(field.__offset()).filter(|slot| *slot < T::__SLOTS)
            {
                swap_part(get_mut(self.0), slot, self.2);
            }
        }
    }

    match slot {
        0 => mem::swap(slice, copy.downcast_mut().expect("a copy has the type of its slot")),
        _ => T::__parts(&mut Swapping(slice, slot, copy)),
    }
}
