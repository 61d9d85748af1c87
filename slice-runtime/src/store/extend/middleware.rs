use crate::store::mode::callback::{BoxFn, Call, MaybeSync, Signature};
use crate::store::mode::{Mode, Mutex, Primitives, StateLock, Word};
use crate::store::subscription::Ticket;
use crate::store::{StoreHandle, SubscriptionHandle, WeakHandle};
use crate::{Action, Rejection, Slice};
use alloc::vec::Vec;
use core::marker::PhantomData;

struct Intercept<S, M>(PhantomData<(S, M)>);

impl<S: Slice, M: Mode> Signature for Intercept<S, M> {
    type Args<'a> = (S::Action, Next<'a, S, M>);
    type Output = Result<(), Rejection>;
}

pub(in crate::store) struct Middleware<S: Slice, M: Mode> {
    callback: BoxFn<M, Intercept<S, M>>,
    ticket: Ticket<M>,
}

type Entry<S, M> = <M as Primitives>::Ptr<Middleware<S, M>>;

/// Replaced rather than edited, so that a dispatch can run its copy with no lock held.
pub(in crate::store) type Chain<S, M> = <M as Primitives>::Ptr<Vec<Entry<S, M>>>;

/// The rest of the middleware chain, and then the reducer.
pub struct Next<'a, S: Slice, M: Mode> {
    store: &'a StoreHandle<S, M>,
    rest: &'a [Entry<S, M>],
}

impl<S: Slice, M: Mode> Next<'_, S, M> {
    /// Passes an action on.
    ///
    /// # Errors
    ///
    /// If later middleware or the reducer rejects it.
    pub fn run(&self, action: S::Action) -> Result<(), Rejection> {
        let Some((first, rest)) = self.rest.split_first() else {
            return self.store.commit(self.store.inner.core.write(), action);
        };
        let next = Next { store: self.store, rest };
        if first.ticket.is_active() {
            first.callback.call((action, next))
        } else {
            next.run(action)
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
        let ticket = Ticket::new();
        let callback = middleware.__bind::<Intercept<S, M>>(|middleware, (action, next)| {
            middleware(next.store, action, next)
        });
        self.rebuild_chain(Some(M::ptr(Middleware { callback, ticket: ticket.clone() })));
        SubscriptionHandle::new(self, ticket, |store, _| store.rebuild_chain(None))
    }

    fn rebuild_chain(&self, added: Option<Entry<S, M>>) {
        let mut hub = self.inner.hub.lock();
        let kept = hub.middleware.iter().filter(|entry| entry.ticket.is_active());
        let chain: Vec<_> = kept.cloned().chain(added).collect();
        self.inner.has_middleware.set(chain.len());
        self.inner.slots.alert_all();
        let old = core::mem::replace(&mut hub.middleware, M::ptr(chain));
        drop(hub);
        drop(old);
    }

    #[inline(never)]
    pub(in crate::store) fn run_middleware(&self, action: S::Action) -> Result<(), Rejection> {
        let chain = self.inner.hub.lock().middleware.clone();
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
