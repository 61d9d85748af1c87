use super::hooks::{Entry, Intercept, Middleware};
use crate::store::mode::boxed::{Call, MaybeSync};
use crate::store::mode::{Mode, Mutex, StateLock, Word};
use crate::store::ticket::Ticket;
use crate::store::{StoreHandle, SubscriptionHandle, WeakHandle};
use crate::{Action, Rejection, Slice};
use alloc::vec::Vec;

/// The rest of the middleware chain, and then the reducer.
pub struct Next<'a, S: Slice, M: Mode> {
    store: &'a StoreHandle<S, M>,
    rest: &'a [Entry<StoreHandle<S, M>, S::Action, M>],
}

impl<S: Slice, M: Mode> Next<'_, S, M> {
    /// Passes an action on.
    ///
    /// # Errors
    ///
    /// If later middleware or the reducer rejects it.
    pub fn run(&self, action: S::Action) -> Result<(), Rejection> {
        let Some((first, rest)) = self.rest.split_first() else {
            return self.store.after_middleware(self.store.inner.core.write(), action);
        };
        if first.ticket.is_active() {
            first.callback.call((self.store, action, rest))
        } else {
            Next { store: self.store, rest }.run(action)
        }
    }
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Adds middleware inside the middleware that is already there.
    ///
    /// It runs outside the lock, so it may read the state before and after, change, reject or drop
    /// the action, and dispatch others. To delay an action, keep a
    /// [weak handle](Self::downgrade) and dispatch it later; it then passes the whole chain.
    ///
    /// ```
    /// # use slice_runtime::{Action, Rejection, Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// let store = Store::new(Counter::default());
    /// let guard = store.add_middleware(|_store, action, next| match action {
    ///     CounterAction::Add { amount: ..0 } => Err(Rejection::new(action.action_type(), "only up")),
    ///     _ => next.run(action),
    /// });
    /// assert!(store.try_dispatch(CounterAction::add(-1)).is_err());
    /// drop(guard);
    /// assert!(store.try_dispatch(CounterAction::add(-1)).is_ok());
    /// ```
    pub fn add_middleware<F>(&self, middleware: F) -> SubscriptionHandle<M>
    where
        F: Fn(&Self, S::Action, Next<'_, S, M>) -> Result<(), Rejection> + MaybeSync<M>,
        WeakHandle<S, M>: MaybeSync<M>,
    {
        self.add_middleware_with(middleware, |middleware, store, action, next| {
            middleware(store, action, next)
        })
    }

    /// [`add_middleware`](Self::add_middleware), for [generic code](crate::store#code-that-is-generic-over-the-mode).
    pub fn add_middleware_with<T, L>(&self, data: T, logic: L) -> SubscriptionHandle<M>
    where
        T: MaybeSync<M>,
        L: Fn(&T, &Self, S::Action, Next<'_, S, M>) -> Result<(), Rejection>
            + Send
            + Sync
            + 'static,
        WeakHandle<S, M>: MaybeSync<M>,
    {
        let ticket = Ticket::new();
        let callback =
            data.__bind::<Intercept<Self, S::Action, M>>(move |data, (store, action, rest)| {
                logic(data, store, action, Next { store, rest })
            });
        self.rebuild_chain(Some(M::ptr(Middleware { callback, ticket: ticket.clone() })));
        SubscriptionHandle::new(self, ticket, |store, _| store.rebuild_chain(None))
    }

    fn rebuild_chain(&self, added: Option<Entry<Self, S::Action, M>>) {
        let mut hooks = self.inner.hooks.lock();
        let kept = hooks.middleware.iter().filter(|entry| entry.ticket.is_active());
        let chain: Vec<_> = kept.cloned().chain(added).collect();
        self.inner.has_middleware.set(chain.len());
        let old = core::mem::replace(&mut hooks.middleware, M::ptr(chain));
        drop(hooks);
        let queue = self.inner.queue.lock();
        self.inner.slots.track_all();
        drop(queue);
        drop(old);
    }

    #[inline(never)]
    pub(in crate::store) fn run_middleware(&self, action: S::Action) -> Result<(), Rejection> {
        let chain = self.inner.hooks.lock().middleware.clone();
        Next { store: self, rest: &chain }.run(action)
    }
}

/// Middleware that logs each action's type, and its rejection if any, through the [`log`] crate.
///
/// The level is `debug` and the target is `slice_runtime`. Payloads are left out, since they may
/// hold secrets and need not be `Debug`.
///
/// ```
/// # use slice_runtime::{Store, log_actions, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {}
/// let store = Store::builder(Counter::default()).middleware(log_actions).build();
/// ```
///
/// # Errors
///
/// It passes the rejections of the rest of the chain on.
pub fn log_actions<S: Slice, M: Mode>(
    _store: &StoreHandle<S, M>,
    action: S::Action,
    next: Next<'_, S, M>,
) -> Result<(), Rejection> {
    log::debug!(target: "slice_runtime", "{}", action.action_type());
    next.run(action).inspect_err(|rejection| log::debug!(target: "slice_runtime", "{rejection}"))
}
