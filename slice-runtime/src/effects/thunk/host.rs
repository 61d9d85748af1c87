//! What a thunk runs on: a store or a scope.

use super::open_runs::{Open, OpenRuns};
use crate::effects::TaskContext;
use crate::store::{
    MaybeSend, MaybeSync, Mode, ScopeHandle, StoreHandle, SubscriptionHandle, WeakScopeHandle,
};
use crate::wrapper::InstanceKey;
use crate::{AnyAction, Rejection, Slice, StoreError};
use core::any::Any;
use std::{boxed::Box, sync::Arc};

/// The methods that both handles have. A `Store` whose state is not `Sync` has no scopes, and still
/// runs thunks.
pub trait Host: Clone + 'static {
    type Root: Slice;
    type Mode: Mode;

    /// What the store itself can keep, to get this handle back given its own.
    type Weak;

    fn downgrade(&self) -> Self::Weak;
    fn upgrade(weak: &Self::Weak, store: &dyn Any) -> Option<Self>;
    fn erased_store(&self) -> Box<dyn Any>;
    fn key(&self) -> InstanceKey;
    fn is_fixed(&self) -> bool;
    fn try_read<R>(&self, reader: impl FnOnce(&Self::Root) -> R) -> Option<R>;
    fn try_dispatch(&self, action: <Self::Root as Slice>::Action) -> Result<(), Rejection>;
    fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R;
    fn report(&self, error: StoreError);
    fn attachment<A: Default + Clone + MaybeSend<Self::Mode>>(&self) -> A;
    fn open_runs(&self) -> OpenRuns<Self::Mode>;
    fn task_context(&self) -> TaskContext;
    fn defer(&self, run: Arc<Open<Self::Mode>>, work: fn(Arc<Open<Self::Mode>>, &Self));
    fn after_transaction(&self, work: impl FnOnce(&Self, bool) + Send + 'static);

    /// `matches` is also told whether the action reaches this handle's slice.
    fn follow_actions<D: MaybeSync<Self::Mode>>(
        &self,
        data: D,
        matches: impl Fn(&D, AnyAction<'_>, bool) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<Self::Mode>;

    fn follow_removals<D: MaybeSync<Self::Mode>>(
        &self,
        data: D,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<Self::Mode>;
}

macro_rules! shared_methods {
    () => {
        type Root = S;
        type Mode = M;

        fn try_dispatch(&self, action: S::Action) -> Result<(), Rejection> {
            self.try_dispatch(action)
        }

        fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
            self.exclusive(body)
        }

        fn report(&self, error: StoreError) {
            self.report(error);
        }

        fn attachment<A: Default + Clone + MaybeSend<M>>(&self) -> A {
            self.attachment()
        }

        fn open_runs(&self) -> OpenRuns<M> {
            self.attachment()
        }

        fn task_context(&self) -> TaskContext {
            self.task_context()
        }

        fn defer(&self, run: Arc<Open<M>>, work: fn(Arc<Open<M>>, &Self)) {
            self.defer_with(run, work);
        }

        fn after_transaction(&self, work: impl FnOnce(&Self, bool) + Send + 'static) {
            self.after_transaction(self.open_runs(), |_, host, is_kept| work(host, is_kept));
        }

        fn follow_removals<D: MaybeSync<M>>(
            &self,
            data: D,
            then: impl Fn(&D, &Self) + Send + Sync + 'static,
        ) -> SubscriptionHandle<M> {
            self.follow_removals(data, then)
        }
    };
}

impl<S: Slice, M: Mode> Host for StoreHandle<S, M>
where
    OpenRuns<M>: MaybeSend<M>,
    Arc<Open<M>>: MaybeSend<M>,
{
    type Weak = ();

    shared_methods!();

    fn downgrade(&self) {}

    fn upgrade((): &(), store: &dyn Any) -> Option<Self> {
        store.downcast_ref().cloned()
    }

    fn erased_store(&self) -> Box<dyn Any> {
        Box::new(self.clone())
    }

    fn key(&self) -> InstanceKey {
        InstanceKey::default()
    }

    fn is_fixed(&self) -> bool {
        true
    }

    fn try_read<R>(&self, reader: impl FnOnce(&S) -> R) -> Option<R> {
        Some(self.read(reader))
    }

    fn follow_actions<D: MaybeSync<M>>(
        &self,
        data: D,
        matches: impl Fn(&D, AnyAction<'_>, bool) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.follow_actions(data, move |data, action| matches(data, action, true), then)
    }
}

impl<S: Slice, M: Mode> Host for ScopeHandle<S, M>
where
    OpenRuns<M>: MaybeSend<M>,
    Arc<Open<M>>: MaybeSend<M>,
{
    type Weak = WeakScopeHandle<S, M>;

    shared_methods!();

    fn downgrade(&self) -> Self::Weak {
        self.downgrade()
    }

    fn upgrade(weak: &Self::Weak, _: &dyn Any) -> Option<Self> {
        weak.upgrade()
    }

    fn erased_store(&self) -> Box<dyn Any> {
        self.erased_store()
    }

    fn key(&self) -> InstanceKey {
        self.key()
    }

    fn is_fixed(&self) -> bool {
        self.is_fixed()
    }

    fn try_read<R>(&self, reader: impl FnOnce(&S) -> R) -> Option<R> {
        self.try_read(reader)
    }

    fn follow_actions<D: MaybeSync<M>>(
        &self,
        data: D,
        matches: impl Fn(&D, AnyAction<'_>, bool) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.follow_actions(
            data,
            move |data, scope, action| matches(data, action, scope.is_addressed(action)),
            then,
        )
    }
}
