use super::ScopeHandle;
use super::any_store::{Later, Strong};
use super::route::Route;
use crate::store::hooks::attachments::clone_attached;
use crate::store::hooks::followers::{Ask, Follow};
use crate::store::hooks::hooks::Ended;
use crate::store::mode::boxed::{Call, Pair};
use crate::store::{MaybeSend, MaybeSync, Mode, StoreError, SubscriptionHandle};
use crate::{AnyAction, Slice};
use alloc::boxed::Box;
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

    /// Whether the store shows a preview in place of its real state.
    pub fn is_previewing(&self) -> bool {
        self.store.with(|store| store.is_previewing())
    }

    /// Brings the real state back, if it does.
    pub fn end_preview(&self) {
        self.store.with(|store| store.end_preview());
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

    /// Calls `then` right after each accepted action that `matches`. The scope is held weakly.
    pub fn follow_actions<D: MaybeSync<M>>(
        &self,
        data: D,
        matches: impl Fn(&D, &Self, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.follow(data, matches, then, false)
    }

    /// The same after each action that may have removed an instance from a wrapper.
    pub fn follow_removals<D: MaybeSync<M>>(
        &self,
        data: D,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.follow(data, |_, _, _| true, then, true)
    }

    fn follow<D: MaybeSync<M>>(
        &self,
        data: D,
        matches: impl Fn(&D, &Self, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
        of_removals: bool,
    ) -> SubscriptionHandle<M> {
        let callback = self
            .store
            .with(|store| store.downgrade())
            .__sync_pair(self.route.0.clone())
            .__sync_pair(data)
            .__bind::<Follow>(move |all, ask| {
                let (scope, data) = all.parts();
                let (store, route) = scope.parts();
                store.call(()).map(|store| Self { store, route: Route(route.clone()) }).is_some_and(
                    |scope| match ask {
                        Ask::Matches(action) => matches(data, &scope, action),
                        Ask::Follow(_) => {
                            then(data, &scope);
                            true
                        }
                    },
                )
            });
        self.store.with(|store| store.add_follower(callback, of_removals))
    }

    /// Calls `logic` once it is known whether what this thread has just dispatched stays.
    pub fn after_transaction<D: MaybeSend<M>>(
        &self,
        data: D,
        logic: impl FnOnce(D, &Self, bool) + Send + 'static,
    ) {
        let scope = self.store.0.clone().__pair(self.route.0.clone());
        let work = scope.__pair(data).__bind_once::<Ended>(|all, (_, is_kept)| {
            let (scope, data) = all.into();
            let (store, route) = scope.into();
            logic(data, &Self { store: Strong(store), route: Route(route) }, is_kept);
        });
        self.store.with(|store| store.when_decided(work));
    }

    /// Whether an action of this slice's type goes to this instance and not to another.
    pub fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.with(|target| target.is_addressed(action))
    }

    /// Whether the slice is always there: no wrapper on the way can remove it.
    pub fn is_fixed(&self) -> bool {
        self.with(|target| target.is_fixed())
    }

    /// The store's handle, to downcast where its type is known.
    pub fn erased_store(&self) -> Box<dyn Any> {
        self.store.with(|store| store.erased())
    }

    /// A clone of the store's one `A`, which is made on first use.
    pub fn attachment<A: Default + Clone + MaybeSend<M>>(&self) -> A {
        self.attachment_from(|| A::default().__into_any())
    }

    /// An attachment whose type suits either mode, for code that is generic over the mode.
    #[cfg(feature = "effects")]
    pub(crate) fn shared_attachment<A: Default + Clone + Send + Sync + 'static>(&self) -> A {
        self.attachment_from(|| M::admit(A::default()).__into_any())
    }

    fn attachment_from<A: Clone + 'static>(&self, make: fn() -> Box<M::Any>) -> A {
        self.store.with(|store| {
            once!(|run| store.attachment(TypeId::of::<A>(), make, run), |value: &dyn Any| {
                clone_attached(value)
            })
        })
    }
}
