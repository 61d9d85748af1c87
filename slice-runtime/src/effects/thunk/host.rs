//! What a thunk runs on: a store or a scope.

use crate::store::{MaybeSend, Mode, ScopeHandle, StoreHandle};
use crate::wrapper::InstanceKey;
use crate::{Rejection, Slice, StoreError};

/// The methods that both handles have. A `Store` whose state is not `Sync` has no scopes, and still
/// runs thunks.
pub trait Host: Clone + 'static {
    type Root: Slice;
    type Mode: Mode;

    fn key(&self) -> InstanceKey;
    fn try_read<R>(&self, reader: impl FnOnce(&Self::Root) -> R) -> Option<R>;
    fn try_dispatch(&self, action: <Self::Root as Slice>::Action) -> Result<(), Rejection>;
    fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R;
    fn report(&self, error: StoreError);
    fn defer_with<D: MaybeSend<Self::Mode>>(&self, data: D, logic: fn(D, &Self));
    fn attachment<A: Default + Clone + MaybeSend<Self::Mode>>(&self) -> A;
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

        fn defer_with<D: MaybeSend<M>>(&self, data: D, logic: fn(D, &Self)) {
            self.defer_with(data, logic);
        }

        fn attachment<A: Default + Clone + MaybeSend<M>>(&self) -> A {
            self.attachment()
        }
    };
}

impl<S: Slice, M: Mode> Host for StoreHandle<S, M> {
    shared_methods!();

    fn key(&self) -> InstanceKey {
        InstanceKey::default()
    }

    fn try_read<R>(&self, reader: impl FnOnce(&S) -> R) -> Option<R> {
        Some(self.read(reader))
    }
}

impl<S: Slice, M: Mode> Host for ScopeHandle<S, M> {
    shared_methods!();

    fn key(&self) -> InstanceKey {
        self.key()
    }

    fn try_read<R>(&self, reader: impl FnOnce(&S) -> R) -> Option<R> {
        self.try_read(reader)
    }
}
