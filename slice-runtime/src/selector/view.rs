use crate::{Contains, Field, Slice, tree::place::Place};
use alloc::vec::Vec;

/// A set of mounted slices: the ones that a selector reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// Ascending, without repeats.
    slots: Vec<usize>,
}

impl Inputs {
    /// Every slice of the state `S`.
    pub fn all<S: Slice>() -> Self {
        Self { slots: (0..S::__SLOTS).collect() }
    }

    /// The slice `T` of the state `S`, with everything inside it.
    pub fn of<S: Contains<T, Path>, T: Slice, Path>() -> Self {
        Self { slots: (S::__OFFSET..S::__OFFSET + T::__SLOTS).collect() }
    }

    /// One field of a combined struct in the state `S`, with everything inside it.
    pub fn of_field<S: Contains<Outer, Path>, Outer: Slice, T: Slice, Path>(
        field: Field<Outer, T>,
    ) -> Self {
        Self::all::<T>().shifted(S::__OFFSET + field.__offset())
    }

    /// The slices of both sets.
    #[must_use]
    pub fn union(mut self, other: Self) -> Self {
        self.slots.extend(other.slots);
        self.slots.sort_unstable();
        self.slots.dedup();
        self
    }

    /// These inputs as seen from a parent, in which their state starts at `offset`.
    pub(crate) fn shifted(mut self, offset: usize) -> Self {
        self.slots.iter_mut().for_each(|slot| *slot += offset);
        self
    }

    pub(crate) fn assert_within<S: Slice>(&self) {
        assert!(
            self.slots.last().is_none_or(|&slot| slot < S::__SLOTS),
            "these inputs are not those of `{}`; take them from `inputs` on the same store or scope",
            core::any::type_name::<S>()
        );
    }

    #[inline]
    pub(crate) fn slots(&self) -> &[usize] {
        &self.slots
    }
}

/// What a store knows of when its slots were touched.
pub(crate) trait Clock {
    fn store_id(&self) -> usize;

    /// When `slot` was last touched. Its next touch is sure to move this on.
    fn time(&self, slot: usize) -> u64;
}

/// The state as a [`Selector`](super::Selector) gets it.
pub struct View<'a, S> {
    state: &'a S,
    clock: &'a dyn Clock,
    offset: usize,
}

impl<S> Clone for View<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for View<'_, S> {}

impl<'a, S> View<'a, S> {
    #[inline]
    pub(crate) fn new(state: &'a S, clock: &'a dyn Clock) -> Self {
        Self { state, clock, offset: 0 }
    }

    /// The state.
    #[inline]
    pub fn state(self) -> &'a S {
        self.state
    }

    /// A token that stays equal for as long as none of the `inputs` is touched.
    pub fn stamp(self, inputs: &Inputs) -> Stamp {
        let times = inputs.slots.iter().map(|slot| self.clock.time(self.offset + slot));
        Stamp {
            store: self.clock.store_id(),
            offset: self.offset,
            address: core::ptr::from_ref(self.state).addr(),
            time: times.max().unwrap_or(0),
        }
    }

    #[inline]
    pub(crate) fn descend<T>(self, state: &'a T, offset: usize) -> View<'a, T> {
        View { state, clock: self.clock, offset: self.offset + offset }
    }
}

impl Stamp {
    /// Whether its slices are as the store was built with them: nothing has touched them yet.
    pub fn is_initial(&self) -> bool {
        self.time == 0
    }
}

/// One version of some slices in one store. See [`View::stamp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    store: usize,
    offset: usize,
    /// Tells apart the instances that share slots inside one wrapper.
    address: usize,
    time: u64,
}

impl Stamp {
    /// Whether both are versions of the same slices, old or new.
    pub fn same_source(&self, other: &Self) -> bool {
        (self.store, self.offset, self.address) == (other.store, other.offset, other.address)
    }
}

/// What `selector` yields for a slice, outside any store. It must take no stamp.
#[cfg(feature = "effects")]
pub fn select_detached<S, F: super::Selector<S, Kind>, Kind>(slice: &S, selector: F) -> F::Output {
    struct NoClock;

    impl Clock for NoClock {
        fn store_id(&self) -> usize {
            unreachable!("a method takes no stamp")
        }

        fn time(&self, _: usize) -> u64 {
            unreachable!("a method takes no stamp")
        }
    }

    selector.select(View::new(slice, &NoClock))
}
