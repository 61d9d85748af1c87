use super::ScopeHandle;
use super::any_store::{Later, Strong};
use super::route::Route;
use crate::Slice;
use crate::store::extend::attachments::clone_attached;
use crate::store::{MaybeSend, Mode, StoreError};
use core::any::{Any, TypeId};

/// These act on the whole store, as [its methods](crate::store::StoreHandle) of the same names do.
impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Runs `body`, and notifies once at its end.
    pub fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        self.store.with(|store| once!(|run| store.batch(run), |_nothing: ()| body()))
    }

    /// Runs `body` while other threads wait to read or dispatch, and notifies once at the end.
    pub fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        self.store.with(|store| once!(|run| store.exclusive(run), |_nothing: ()| body()))
    }

    /// Gives an error to the store's error handler.
    pub fn report(&self, error: StoreError) {
        self.store.with(|store| store.report(error));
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
        let scope = self.store.0.clone().__pair(self.route.0.clone());
        let work = scope.__pair(data).__bind_once::<Later>(|all, ()| {
            let (scope, data) = all.into();
            let (store, route) = scope.into();
            logic(data, &Self { store: Strong(store), route: Route(route) });
        });
        self.store.with(|store| store.defer(work));
    }

    /// A clone of the store's one `A`, which is made on first use.
    pub fn attachment<A: Default + Clone + MaybeSend<M>>(&self) -> A {
        let make = || A::default().__into_any();
        self.store.with(|store| {
            once!(|run| store.attachment(TypeId::of::<A>(), make, run), |value: &dyn Any| {
                clone_attached(value)
            })
        })
    }
}
