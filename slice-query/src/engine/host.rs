use crate::config::Guard;
use send_wrapper::SendWrapper;
use slice_runtime::effects::TaskContext;
use slice_runtime::selector::Inputs;
use slice_runtime::{LocalScope, Scope, Slice, StoreError};

/// The cache's scope, in either store.
pub(crate) enum Host<C: Slice> {
    Shared(Scope<C>),
    Local(SendWrapper<LocalScope<C>>),
}

macro_rules! either {
    ($host:expr, |$scope:ident| $body:expr) => {
        match $host {
            Host::Shared($scope) => $body,
            Host::Local($scope) => $body,
        }
    };
}

impl<C: Slice<Action: Send>> Host<C> {
    pub(crate) fn read<R>(&self, reader: impl FnOnce(&C) -> R) -> Option<R> {
        either!(self, |scope| scope.try_read(reader))
    }

    pub(super) fn dispatch(&self, action: C::Action) {
        either!(self, |scope| scope.dispatch(action));
    }

    pub(super) fn dispatch_later(&self, action: C::Action) {
        either!(self, |scope| scope.dispatch_later(action));
    }

    pub(super) fn when_free(&self, work: impl FnOnce() + Send + 'static) {
        either!(self, |scope| scope.defer_with(work, |work, _| work()));
    }

    pub(super) fn exclusive(&self, body: impl FnOnce()) {
        either!(self, |scope| scope.exclusive(body));
    }

    pub(super) fn is_previewing(&self) -> bool {
        either!(self, |scope| scope.is_previewing())
    }

    pub(super) fn end_preview(&self) {
        either!(self, |scope| scope.end_preview());
    }

    pub(super) fn task_context(&self) -> TaskContext {
        either!(self, |scope| scope.task_context())
    }

    pub(super) fn report(&self, error: StoreError) {
        either!(self, |scope| scope.report(error));
    }

    pub(super) fn on_touch(&self, callback: impl FnMut() + Send + 'static) -> Guard {
        match self {
            Self::Shared(scope) => Box::new(scope.subscribe_to(Inputs::all::<C>(), callback)),
            Self::Local(scope) => {
                Box::new(SendWrapper::new(scope.subscribe_to(Inputs::all::<C>(), callback)))
            }
        }
    }
}
