//! What an open transaction can go back to: a copy of each part from before an action changed it.

mod copying;

use super::mode::{Mode, Mutex};
use super::root::AnyRoot;
use super::states::States;
use crate::Slice;
use crate::tree::visit::{NeedsClone, RowId};
use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};
use copying::swap_part;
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
        let new = Backups {
            copies: Vec::new(),
            latest: BTreeMap::new(),
            innermost: 0,
            add: Backups::add_copies,
        };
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
            let SliceCopy { part, value, .. } = &mut backups.copies[index];
            swap_part(state, *part, value.as_any());
        }
    }

    fn end_nested(&self, root: &mut dyn AnyRoot, enclosing: usize, keep: Keep) -> Box<dyn Any> {
        let backups = Self::parts(root).0;
        let (start, mut needless) = (mem::replace(&mut backups.innermost, enclosing), Vec::new());
        for copy in backups.take_from(start) {
            if keep == Keep::All || (keep == Keep::Needed && !backups.has(copy.part, enclosing)) {
                backups.push(copy.part, copy.value);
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
    /// For each part that has a copy, the index of the latest one.
    latest: BTreeMap<Part, usize>,
    /// The index at which the copies of the innermost transaction start.
    innermost: usize,
    /// The body of [`AnyRoot::back_up`](super::root::AnyRoot::back_up). It is a function pointer,
    /// so that only a program with a transaction compiles it.
    pub(super) add: fn(&mut Self, &S, Option<&dyn Any>, bool) -> usize,
}

/// A part of the state that can be copied alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    slot: usize,
    /// Which row of the slice at that slot, or `None` for all of the slice.
    row: Option<RowId>,
}

impl Part {
    const fn whole(slot: usize) -> Self {
        Self { slot, row: None }
    }
}

struct SliceCopy<S, M: Mode> {
    part: Part,
    value: Value<S, M>,
    /// The index of the previous copy of the same part.
    previous: Option<usize>,
}

enum Value<S, M: Mode> {
    Root(S),
    /// The mutex lets a copy that is not `Sync` sit beside the state.
    Field(M::Mutex<M::Any>),
}

impl<S: Slice, M: Mode> Value<S, M> {
    fn as_any(&mut self) -> &mut dyn Any {
        match self {
            Self::Root(copy) => copy,
            Self::Field(copy) => M::as_any(copy.get_mut()),
        }
    }
}

impl<S: Slice, M: Mode> Backups<S, M> {
    /// Whether a copy at the index `start` or later restores `part`: one of that part, of its whole
    /// slice or of the whole state.
    fn has(&self, part: Part, start: usize) -> bool {
        let is_copied = |part| self.latest.get(&part).is_some_and(|&index| index >= start);
        // All absent rows have the same id, so the copy of one says nothing of another.
        (part.row != Some(RowId::Absent) && is_copied(part))
            || is_copied(Part::whole(part.slot))
            || is_copied(Part::whole(0))
    }

    fn push(&mut self, part: Part, value: Value<S, M>) {
        let previous = self.latest.insert(part, self.copies.len());
        self.copies.push(SliceCopy { part, value, previous });
    }

    /// Takes out the copies from the index `start` on.
    fn take_from(&mut self, start: usize) -> Vec<SliceCopy<S, M>> {
        let taken = self.copies.split_off(start);
        for copy in taken.iter().rev() {
            match copy.previous {
                Some(index) => self.latest.insert(copy.part, index),
                None => self.latest.remove(&copy.part),
            };
        }
        taken
    }
}
