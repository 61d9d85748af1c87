//! The cache's scope, without the type of the API or the mode of the store.

use super::succession::Registry;
use crate::cache::Revision;
use crate::config::Guard;
use crate::erased::{CacheAction, Endpoints, borrowed, unboxed};
use crate::{Api, Config, endpoint::ActionOf};
use send_wrapper::SendWrapper;
use slice_runtime::effects::TaskContext;
use slice_runtime::selector::Inputs;
use slice_runtime::wrapper::InstanceKey;
use slice_runtime::{Action, ActionType, LocalScope, Scope, StoreError};
use std::{any::Any, convert::identity};

/// What the engine needs of the store that holds its cache. Most methods forward to the cache's scope.
pub(crate) trait Host: Any + Send + Sync {
    fn endpoints(&self) -> &'static Endpoints;
    fn reset_action(&self) -> CacheAction;
    fn action_type(&self, action: &CacheAction) -> ActionType;
    fn revision(&self) -> Revision;

    /// The store's clients, and the key of this cache among them.
    fn registry(&self) -> (Registry, InstanceKey);

    /// Calls `reader` once, unless the cache is absent.
    fn lend(&self, reader: &mut dyn FnMut(&dyn Any));

    fn dispatch(&self, action: CacheAction);
    fn dispatch_later(&self, action: CacheAction);
    /// Runs `work` at once, or when this thread has released the store if it is holding it.
    fn when_free(&self, work: Box<dyn FnOnce() + Send>);
    fn exclusive(&self, body: &dyn Fn());
    fn is_previewing(&self) -> bool;
    fn end_preview(&self);
    fn task_context(&self) -> TaskContext;
    fn report(&self, error: StoreError);
    /// Calls `callback` after each action that touches the cache, until the guard is dropped.
    fn on_touch(&self, callback: Box<dyn FnMut() + Send>) -> Guard;
}

impl dyn Host {
    /// Calls `reader` with the cache. Returns `None` while the cache is absent.
    pub(crate) fn read<R>(&self, reader: impl FnOnce(&dyn Any) -> R) -> Option<R> {
        let (mut reader, mut result) = (Some(reader), None);
        self.lend(&mut |cache| result = reader.take().map(|reader| reader(cache)));
        result
    }
}

/// Shows `action` to the app's `inspect_actions` function. Call this before dispatching the action.
pub(super) fn announce(config: &Config, host: &dyn Host, action: &CacheAction) {
    if let Some(inspect) = &config.inspect_actions {
        inspect(host.action_type(action));
    }
}

pub(crate) struct InStore<A: Api>(pub(crate) Scope<A::Cache>);

pub(crate) struct InLocalStore<A: Api>(pub(crate) SendWrapper<LocalScope<A::Cache>>);

/// Implements [`Host`] for one kind of store. `$shareable` makes that store's subscription
/// `Send + Sync`.
macro_rules! host {
    ($Host:ident, $shareable:expr) => {
        impl<A: Api> Host for $Host<A> {
            fn endpoints(&self) -> &'static Endpoints {
                A::__ENDPOINTS
            }

            fn reset_action(&self) -> CacheAction {
                Box::new(A::__RESET())
            }

            fn action_type(&self, action: &CacheAction) -> ActionType {
                borrowed::<ActionOf<A>>(&**action).action_type()
            }

            fn revision(&self) -> Revision {
                self.0.try_read(A::__revision).unwrap_or(Revision::ABSENT)
            }

            fn registry(&self) -> (Registry, InstanceKey) {
                (self.0.attachment(), self.0.key())
            }

            fn lend(&self, reader: &mut dyn FnMut(&dyn Any)) {
                self.0.try_read(|cache| reader(cache));
            }

            fn dispatch(&self, action: CacheAction) {
                self.0.dispatch(unboxed::<ActionOf<A>>(action));
            }

            fn dispatch_later(&self, action: CacheAction) {
                self.0.dispatch_later(unboxed::<ActionOf<A>>(action));
            }

            fn when_free(&self, work: Box<dyn FnOnce() + Send>) {
                self.0.defer_with(work, |work, _| work());
            }

            fn exclusive(&self, body: &dyn Fn()) {
                self.0.exclusive(body);
            }

            fn is_previewing(&self) -> bool {
                self.0.is_previewing()
            }

            fn end_preview(&self) {
                self.0.end_preview();
            }

            fn task_context(&self) -> TaskContext {
                self.0.task_context()
            }

            fn report(&self, error: StoreError) {
                self.0.report(error);
            }

            fn on_touch(&self, callback: Box<dyn FnMut() + Send>) -> Guard {
                Box::new($shareable(self.0.subscribe_to(Inputs::all::<A::Cache>(), callback)))
            }
        }
    };
}

host!(InStore, identity);
host!(InLocalStore, SendWrapper::new);
