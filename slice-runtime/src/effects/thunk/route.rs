//! The places that lead from a store's root to the instance that a thunk runs on.

use super::InstanceKey;
use crate::wrapper::Place;
use crate::{Accepts, Contains, Field, Slice};
use core::marker::PhantomData;

/// A slice as the place of itself.
pub struct Itself<S>(pub(super) PhantomData<fn() -> S>);

impl<S> Clone for Itself<S> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<S: Slice> Place for Itself<S> {
    type Outer = S;
    type Inner = S;

    fn get<'a>(&self, outer: &'a S) -> Option<&'a S> {
        Some(outer)
    }

    fn action(&self, action: S::Action) -> S::Action {
        action
    }

    fn __offset(&self) -> usize {
        0
    }
}

/// One place, then the route by type along `Path`, then another place.
pub struct Nested<Outer, Inner, Path> {
    outer: Outer,
    inner: Inner,
    path: PhantomData<fn() -> Path>,
}

impl<Outer, Inner, Path> Nested<Outer, Inner, Path> {
    pub(super) fn new(outer: Outer, inner: Inner) -> Self {
        Self { outer, inner, path: PhantomData }
    }
}

/// The whole way from the root `S` to the place `At`.
pub type FromRoot<S, At, Path> = Nested<Itself<S>, At, Path>;

pub(super) fn from_root<S, At, Path>(place: At) -> FromRoot<S, At, Path> {
    Nested::new(Itself(PhantomData), place)
}

impl<Outer: Clone, Inner: Clone, Path> Clone for Nested<Outer, Inner, Path> {
    fn clone(&self) -> Self {
        Self::new(self.outer.clone(), self.inner.clone())
    }
}

impl<Outer, Inner, Path: 'static> Place for Nested<Outer, Inner, Path>
where
    Outer:
        Place<Inner: Contains<Inner::Outer, Path> + Accepts<<Inner::Outer as Slice>::Action, Path>>,
    Inner: Place,
{
    type Outer = Outer::Outer;
    type Inner = Inner::Inner;

    fn get<'a>(&self, outer: &'a Self::Outer) -> Option<&'a Self::Inner> {
        self.inner.get(self.outer.get(outer)?.slice())
    }

    fn action(&self, action: <Self::Inner as Slice>::Action) -> <Self::Outer as Slice>::Action {
        self.outer.action(Outer::Inner::wrap_action(self.inner.action(action)))
    }

    fn __offset(&self) -> usize {
        self.outer.__offset() + Outer::Inner::__OFFSET + self.inner.__offset()
    }
}

/// A [`Place`] that a thunk can run [`at`](super::Thunk::at).
pub trait ThunkPlace: Place {
    /// Tells this instance from the others in the same wrapper, so that each has its own
    /// `concurrency`. The default is right for a wrapper with one instance.
    fn key(&self) -> InstanceKey {
        InstanceKey::default()
    }
}

impl<S: Slice> ThunkPlace for Itself<S> {}

impl<Outer: Slice, Inner: Slice> ThunkPlace for Field<Outer, Inner> {}

impl<Outer: ThunkPlace, Inner: ThunkPlace, Path> ThunkPlace for Nested<Outer, Inner, Path>
where
    Self: Place,
{
    fn key(&self) -> InstanceKey {
        self.outer.key().then(self.inner.key())
    }
}
