//! What a scope needs of its store, with the root's type hidden.

use super::route::Route;
use super::search;
use crate::store::hooks::{followers::Follow, hooks::Ended};
use crate::store::mode::boxed::{BoxFnMut, Call, CallMut, SharedFn, Signature};
use crate::store::{MaybeSync, Mode, RootState, StoreError, StoreHandle, SubscriptionHandle};
use alloc::boxed::Box;
use core::any::{Any, TypeId};
use core::marker::PhantomData;

/// The methods of a store that do not name its state.
pub(super) trait AnyStore<M: Mode>: Any {
    fn id(&self) -> usize;
    fn batch(&self, body: &mut dyn FnMut(()));
    fn exclusive(&self, body: &mut dyn FnMut(()));
    fn report(&self, error: StoreError);
    fn is_previewing(&self) -> bool;
    fn end_preview(&self);
    fn defer(&self, work: BoxFnMut<M, Later>);
    fn attachment(&self, id: TypeId, make: fn() -> Box<M::Any>, read: &mut dyn FnMut(&dyn Any));
    fn add_follower(
        &self,
        callback: SharedFn<M, Follow>,
        of_removals: bool,
    ) -> SubscriptionHandle<M>;
    fn when_decided(&self, work: BoxFnMut<M, Ended>);
    fn downgrade(&self) -> Weak<M>;
    fn erased(&self) -> Box<dyn Any>;

    /// Passes the [`Route`] of each slice of the `wanted` type to `found`.
    fn search(&self, wanted: TypeId, found: &mut dyn FnMut(&dyn Any));
}

pub(super) struct Later;

impl Signature for Later {
    type Args<'a> = ();
    type Output = ();
}

impl<S: RootState<M>, M: Mode> AnyStore<M> for StoreHandle<S, M> {
    fn id(&self) -> usize {
        self.inner.slots.store_id()
    }

    fn batch(&self, body: &mut dyn FnMut(())) {
        self.batch(|| body(()));
    }

    fn exclusive(&self, body: &mut dyn FnMut(())) {
        self.exclusive(|| body(()));
    }

    fn report(&self, error: StoreError) {
        self.report(error);
    }

    fn is_previewing(&self) -> bool {
        self.is_previewing()
    }

    fn end_preview(&self) {
        self.end_preview();
    }

    fn defer(&self, work: BoxFnMut<M, Later>) {
        self.defer_with(work, |mut work, _| work.call(()));
    }

    fn attachment(&self, id: TypeId, make: fn() -> Box<M::Any>, read: &mut dyn FnMut(&dyn Any)) {
        self.read_attachment(id, make, read);
    }

    fn add_follower(
        &self,
        callback: SharedFn<M, Follow>,
        of_removals: bool,
    ) -> SubscriptionHandle<M> {
        self.add_follower(callback, of_removals)
    }

    fn when_decided(&self, work: BoxFnMut<M, Ended>) {
        self.when_decided(work);
    }

    fn erased(&self) -> Box<dyn Any> {
        Box::new(self.clone())
    }

    fn downgrade(&self) -> Weak<M> {
        self.downgrade().__bind::<Upgrade<M>>(|store, ()| store.upgrade().map(Strong::new))
    }

    fn search(&self, wanted: TypeId, found: &mut dyn FnMut(&dyn Any)) {
        search::within(&Route::<S, M>::root(), wanted, found);
    }
}

pub(super) type Weak<M> = SharedFn<M, Upgrade<M>>;

pub(super) struct Upgrade<M>(PhantomData<M>);

impl<M: Mode> Signature for Upgrade<M> {
    type Args<'a> = ();
    type Output = Option<Strong<M>>;
}

/// A handle to a store of any state.
pub(super) struct Strong<M: Mode>(pub(super) SharedFn<M, LendStore<M>>);

pub(super) struct LendStore<M>(PhantomData<M>);

impl<M: Mode> Signature for LendStore<M> {
    type Args<'a> = &'a mut dyn FnMut(&dyn AnyStore<M>);
    type Output = ();
}

impl<M: Mode> Strong<M> {
    pub(super) fn new<S: RootState<M>>(store: StoreHandle<S, M>) -> Self {
        Self(store.__bind::<LendStore<M>>(|store, borrower| borrower(store)))
    }

    pub(super) fn with<R>(&self, body: impl FnOnce(&dyn AnyStore<M>) -> R) -> R {
        once!(|run| self.0.call(run), |store: &dyn AnyStore<M>| body(store))
    }
}

impl<M: Mode> Clone for Strong<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
