//! Owns a handle to a store without naming its state.

use super::search::{self, Wanted};
use crate::erased::downcast;
use crate::store::backups::{Backing, BackingOf};
use crate::store::engine::Engine;
use crate::store::route::Route;
use crate::store::{MaybeSync, Mode, RootState, StoreHandle, WeakHandle};
use alloc::boxed::Box;
use core::any::Any;
use core::marker::PhantomData;

/// The operations on the handles of one type of store. Each `store` has to be a `StoreHandle` of
/// that type, and `weak` a `WeakHandle`.
pub(super) trait StoreType<M: Mode>: Sync {
    fn engine<'a>(&self, store: &'a dyn Any) -> Engine<'a, M>;
    fn share(&self, store: &dyn Any) -> M::SharedAny;
    fn boxed(&self, store: &dyn Any) -> Box<dyn Any>;
    fn downgrade(&self, store: &dyn Any) -> M::SharedAny;
    fn upgrade(&self, weak: &dyn Any) -> Option<M::SharedAny>;

    /// What a scope's transaction needs in order to copy the store's state. If that state is not
    /// known to be `Clone`, the error is the name of its type.
    fn backing(&self) -> Result<&'static dyn Backing, &'static str>;

    /// Gives `found` the route to each `wanted` slice.
    fn search(&self, wanted: Wanted, found: &mut dyn FnMut(Route<M>));
}

/// A handle whose type is erased: a `StoreHandle`, or in a weak scope a `WeakHandle`.
pub(super) struct AnyStore<M: Mode> {
    pub(super) handle: M::SharedAny,
    pub(super) ty: &'static dyn StoreType<M>,
}

/// The `StoreType` of the stores whose state is `S`.
struct StoreOf<S>(PhantomData<fn(S)>);

impl<S: RootState<M>, M: Mode> StoreType<M> for StoreOf<S> {
    fn engine<'a>(&self, store: &'a dyn Any) -> Engine<'a, M> {
        downcast::<StoreHandle<S, M>>(store).engine()
    }

    fn share(&self, store: &dyn Any) -> M::SharedAny {
        downcast::<StoreHandle<S, M>>(store).clone().__into_shared_any()
    }

    fn boxed(&self, store: &dyn Any) -> Box<dyn Any> {
        Box::new(downcast::<StoreHandle<S, M>>(store).clone())
    }

    fn downgrade(&self, store: &dyn Any) -> M::SharedAny {
        downcast::<StoreHandle<S, M>>(store).downgrade().__into_shared_any()
    }

    fn upgrade(&self, weak: &dyn Any) -> Option<M::SharedAny> {
        Some(downcast::<WeakHandle<S, M>>(weak).upgrade()?.__into_shared_any())
    }

    fn backing(&self) -> Result<&'static dyn Backing, &'static str> {
        let backing = if const { S::__SLOTS > 1 } { BackingOf::<S, M>::find() } else { None };
        backing.ok_or(core::any::type_name::<S>())
    }

    fn search(&self, wanted: Wanted, found: &mut dyn FnMut(Route<M>)) {
        search::within::<S, M>(&Route::ROOT, wanted, found);
    }
}

impl<M: Mode> AnyStore<M> {
    pub(super) fn new<S: RootState<M>>(store: StoreHandle<S, M>) -> Self {
        Self { handle: store.__into_shared_any(), ty: const { &StoreOf::<S>(PhantomData) } }
    }

    #[inline]
    pub(super) fn engine(&self) -> Engine<'_, M> {
        self.ty.engine(M::as_shared_any(&self.handle))
    }

    pub(super) fn downgrade(&self) -> Self {
        Self { handle: self.ty.downgrade(M::as_shared_any(&self.handle)), ty: self.ty }
    }

    pub(super) fn upgrade(&self) -> Option<Self> {
        Some(Self { handle: self.ty.upgrade(M::as_shared_any(&self.handle))?, ty: self.ty })
    }
}

impl<M: Mode> Clone for AnyStore<M> {
    fn clone(&self) -> Self {
        Self { handle: self.handle.clone(), ty: self.ty }
    }
}
