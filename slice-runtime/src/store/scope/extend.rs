use super::ScopeHandle;
use crate::store::{MaybeSend, MaybeSync, Mode, StoreError, SubscriptionHandle};
use crate::{AnyAction, Slice};
use alloc::boxed::Box;
use core::any::Any;

/// These act on the whole store, as [its methods](crate::store::StoreHandle) of the same names do.
impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Runs `body`, and notifies once at its end.
    pub fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(false, body)
    }

    /// Runs `body` while other threads wait to read or dispatch, and notifies once at the end.
    pub fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(true, body)
    }

    /// Gives an error to the store's error handler.
    pub fn report(&self, error: StoreError) {
        self.engine().report(error);
    }

    /// Whether the store shows a preview in place of its real state.
    pub fn is_previewing(&self) -> bool {
        self.engine().is_previewing()
    }

    /// Brings the real state back, if it does.
    pub fn end_preview(&self) {
        self.engine().end_preview();
    }

    /// Runs `work` as soon as this thread is not inside a reducer, a read or a transaction.
    pub fn defer(&self, work: impl FnOnce(&Self) + MaybeSend<M>) {
        self.defer_with(work, |work, scope| work(scope));
    }

    /// [`defer`](Self::defer), for code that is generic over the mode.
    pub fn defer_with<D: MaybeSend<M>>(
        &self,
        data: D,
        logic: impl FnOnce(D, &Self) + Send + 'static,
    ) {
        let (engine, ty) = (self.engine(), self.store.ty);
        engine.defer(engine.work(data, move |data, engine, _| logic(data, &Self::of(engine, ty))));
    }

    /// Calls `then` right after each accepted action that `matches`. The scope is held weakly.
    pub fn follow_actions<D: MaybeSync<M>>(
        &self,
        data: D,
        matches: impl Fn(&D, &Self, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        let ty = self.store.ty;
        self.engine().follow_actions(
            data,
            move |data, engine, action| matches(data, &Self::of(engine, ty), action).then_some(()),
            move |data, engine, ()| then(data, &Self::of(engine, ty)),
        )
    }

    /// The same after each action that may have removed an instance from a wrapper.
    pub fn follow_removals<D: MaybeSync<M>>(
        &self,
        data: D,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        let ty = self.store.ty;
        self.engine().follow_removals(data, move |data, engine| then(data, &Self::of(engine, ty)))
    }

    /// Calls `logic` once it is known whether what this thread has just dispatched stays.
    pub fn after_transaction<D: MaybeSend<M>>(
        &self,
        data: D,
        logic: impl FnOnce(D, &Self, bool) + Send + 'static,
    ) {
        let (engine, ty) = (self.engine(), self.store.ty);
        engine.after_transaction(engine.work(data, move |data, engine, is_kept| {
            logic(data, &Self::of(engine, ty), is_kept);
        }));
    }

    /// Whether an action of this slice's type goes to this instance and not to another.
    pub fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.route.is_addressed(action)
    }

    /// Whether the slice is always there: no wrapper on the way can remove it.
    pub fn is_fixed(&self) -> bool {
        self.route.is_fixed()
    }

    /// The store's handle, to downcast where its type is known.
    pub fn erased_store(&self) -> Box<dyn Any> {
        self.store.ty.boxed(self.engine().handle)
    }

    /// A clone of the store's one `A`, which is made on first use.
    pub fn attachment<A: Default + Clone + MaybeSend<M>>(&self) -> A {
        self.engine().attachment()
    }
}
