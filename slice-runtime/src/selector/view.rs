use super::Inputs;
use crate::erased::downcast;
use core::any::Any;

/// What a store knows of when its slots were touched.
pub(crate) trait Clock {
    /// The stamp of the `inputs` of the slice at this slot and address. Their next touch is sure to
    /// put it out of date.
    fn stamp(&self, inputs: &Inputs, offset: usize, address: usize) -> Stamp;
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
        self.clock.stamp(inputs, self.offset, core::ptr::from_ref(self.state).addr())
    }

    #[inline]
    pub(crate) fn descend<T>(self, state: &'a T, offset: usize) -> View<'a, T> {
        View { state, clock: self.clock, offset: self.offset + offset }
    }
}

/// A [`View`] of a slice whose type the store's engine does not know.
#[derive(Clone, Copy)]
pub(crate) struct AnyView<'a> {
    pub(crate) state: &'a dyn Any,
    pub(crate) clock: &'a dyn Clock,
    pub(crate) offset: usize,
}

impl<'a> AnyView<'a> {
    #[inline]
    pub(crate) fn typed<S: 'static>(&self) -> View<'a, S> {
        View { state: downcast(self.state), clock: self.clock, offset: self.offset }
    }
}

/// One version of some slices in one store. See [`View::stamp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub(crate) store: usize,
    pub(crate) offset: usize,
    /// Tells apart the instances that share slots inside one wrapper.
    pub(crate) address: usize,
    pub(crate) time: u64,
}

impl Stamp {
    /// Whether its slices are as the store was built with them: nothing has touched them yet.
    pub fn is_initial(&self) -> bool {
        self.time == 0
    }

    /// Whether both are versions of the same slices, old or new.
    pub fn same_source(&self, other: &Self) -> bool {
        (self.store, self.offset, self.address) == (other.store, other.offset, other.address)
    }
}

/// What `selector` yields for a slice, outside any store. It must take no stamp.
pub fn select_detached<S, F: super::Selector<S, Kind>, Kind>(slice: &S, selector: F) -> F::Output {
    struct NoClock;

    impl Clock for NoClock {
        fn stamp(&self, _: &Inputs, _: usize, _: usize) -> Stamp {
            unreachable!("a method takes no stamp")
        }
    }

    selector.select(View::new(slice, &NoClock))
}
