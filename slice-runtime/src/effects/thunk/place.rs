//! The way from the handle that runs a thunk to the instance that it is aimed at.

use crate::internal::{HoldsPlace, Route};
use crate::store::{MaybeSync, Mode};
use crate::sync::lock;
use crate::wrapper::{Place, UniquePlace};
use crate::{Accepts, Contains, Slice};
use core::{marker::PhantomData, ops::Deref};
use std::sync::Mutex;

/// The place that leads from a slice to that slice itself. A thunk has it until it is aimed.
pub struct Itself<S>(pub(super) PhantomData<fn() -> S>);

/// Two places in a row. `Path` leads from the slice at `Outer` to the slice that holds `Inner`.
pub struct Nested<Outer, Inner, Path>(
    pub(super) Outer,
    pub(super) Inner,
    pub(super) PhantomData<fn() -> Path>,
);

/// The place of a thunk, which a store in the mode `M` can keep.
pub trait Aim<M: Mode>: Place {
    /// Extends `route`, which leads to the outer slice, to the instance at this place.
    fn after(self, route: Route<M>) -> Route<M>;
}

impl<S: Slice, M: Mode> Aim<M> for Itself<S> {
    fn after(self, route: Route<M>) -> Route<M> {
        route
    }
}

impl<Outer, Inner: Aim<M>, Path: 'static, M: Mode> Aim<M> for Nested<Outer, Inner, Path>
where
    Outer: UniquePlace<
        Inner: Contains<Inner::Outer, Path> + Accepts<<Inner::Outer as Slice>::Action, Path>,
    >,
    Mutex<Outer>: MaybeSync<M>,
{
    fn after(self, route: Route<M>) -> Route<M> {
        let route = route.to_place::<Outer, _>(Mutex::new(self.0));
        self.1.after(route.to_type::<Outer::Inner, Inner::Outer, Path>())
    }
}

impl<At: UniquePlace> HoldsPlace<At> for Mutex<At> {
    fn place(&self) -> impl Deref<Target = At> {
        lock(self)
    }
}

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
}

impl<Outer: Clone, Inner: Clone, Path> Clone for Nested<Outer, Inner, Path> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone(), PhantomData)
    }
}

impl<Outer, Inner: Place, Path: 'static> Place for Nested<Outer, Inner, Path>
where
    Outer:
        Place<Inner: Contains<Inner::Outer, Path> + Accepts<<Inner::Outer as Slice>::Action, Path>>,
{
    type Outer = Outer::Outer;
    type Inner = Inner::Inner;

    fn get<'a>(&self, outer: &'a Self::Outer) -> Option<&'a Self::Inner> {
        self.1.get(self.0.get(outer)?.slice())
    }

    fn action(&self, action: <Self::Inner as Slice>::Action) -> <Self::Outer as Slice>::Action {
        self.0.action(Outer::Inner::wrap_action(self.1.action(action)))
    }
}
