//! The places that lead from a store's root to the instance of a scope or a thunk.

use crate::selector::rows::PlaceKind;
use crate::tree::place::{InstanceKey, Place, UniquePlace};
use crate::{Accepts, AnyAction, Contains, Field, Slice};
use core::marker::PhantomData;

/// A slice as the place of itself.
pub struct Itself<S>(PhantomData<fn() -> S>);

impl<S> Itself<S> {
    pub(crate) fn new() -> Self {
        Self(PhantomData)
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
    const __KIND: PlaceKind = PlaceKind::Single;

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
    pub(crate) fn new(outer: Outer, inner: Inner) -> Self {
        Self { outer, inner, path: PhantomData }
    }
}

/// The whole way from the root `S` to the place `At`.
pub type FromRoot<S, At, Path> = Nested<Itself<S>, At, Path>;

pub(crate) fn from_root<S, At, Path>(place: At) -> FromRoot<S, At, Path> {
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
    const __KIND: PlaceKind = match (Outer::__KIND, Inner::__KIND) {
        (PlaceKind::Single, PlaceKind::Single) => PlaceKind::Single,
        _ => PlaceKind::Unknown,
    };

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

impl<S: Slice> UniquePlace for Itself<S> {
    const __IS_FIXED: bool = true;
}

impl<Outer, Inner, Path: 'static> UniquePlace for Nested<Outer, Inner, Path>
where
    Outer: UniquePlace<
        Inner: Contains<Inner::Outer, Path> + Accepts<<Inner::Outer as Slice>::Action, Path>,
    >,
    Inner: UniquePlace,
{
    const __IS_FIXED: bool = Outer::__IS_FIXED && Inner::__IS_FIXED;

    fn key(&self) -> InstanceKey {
        self.outer.key().then(self.inner.key())
    }

    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.outer.is_addressed(action)
            && action.get().and_then(Outer::Inner::find_action).is_some()
            && self.inner.is_addressed(action)
    }
}

/// Is shown the fields of `Outer`, one by one.
pub trait FieldVisitor<Outer: Slice> {
    /// Takes one.
    fn visit<Inner: Slice>(&mut self, field: Field<Outer, Inner>);
}
