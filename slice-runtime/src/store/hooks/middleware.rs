//! Middleware: callbacks that wrap each dispatch, outside the state's lock.

use super::ticket::Ticket;
use crate::store::engine::Engine;
use crate::store::mode::boxed::{CallRef, MaybeSync, SharedFn, Signature};
use crate::store::mode::{Mode, Mutex, Word};
use crate::store::root::Parcel;
use crate::store::{StoreHandle, SubscriptionHandle, WeakHandle};
use crate::text::OneLine;
use crate::{Action, Rejection, Slice};
use alloc::vec::Vec;
use core::{any::Any, marker::PhantomData};

/// The rest of the middleware chain, and then the reducer.
/// [Middleware](StoreHandle::add_middleware) calls [`run`](Self::run) to let an action through, and
/// drops the action by returning `Ok(())` without doing so.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// let _read_only = store.add_middleware(|_store, action, next| match action {
///     ShopAction::Cart(_) => Ok(()),
///     _ => next.run(action),
/// });
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(store.select(Cart::count), 0);
/// ```
pub struct Next<'a, S: Slice, M: Mode> {
    store: &'a StoreHandle<S, M>,
    rest: &'a [Middleware<M>],
}

impl<S: Slice, M: Mode> Next<'_, S, M> {
    /// Passes an action on to the next middleware, or to the reducer if there is none. It need not
    /// be the action that this middleware was given.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let _trim = store.add_middleware(|_store, action, next| match action {
    ///     ShopAction::Cart(CartAction::Add { item }) => {
    ///         next.run(ShopAction::Cart(CartAction::add(item.trim())))
    ///     }
    ///     _ => next.run(action),
    /// });
    /// store.dispatch(CartAction::add("  tea "));
    /// assert_eq!(store.snapshot().cart.items, ["tea"]);
    /// ```
    ///
    /// # Errors
    ///
    /// If later middleware or the reducer rejects it.
    pub fn run(&self, action: S::Action) -> Result<(), Rejection> {
        self.store.engine().pass_on(self.rest, &mut Parcel::new(action))
    }
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Adds middleware, which wraps each dispatch until the subscription is dropped. It sees an
    /// action after all the middleware that was added earlier.
    ///
    /// It runs outside the lock, so it may read the state before and after, change, reject or drop
    /// the action, and dispatch others. To delay an action, keep a [weak handle](Self::downgrade)
    /// and dispatch it later; it then passes the whole chain.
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

    /// Adds `logic` as middleware, and gives it `data` on each call. It is
    /// [`add_middleware`](Self::add_middleware) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use slice_runtime::Action;
    ///
    /// let (sender, log) = channel();
    /// let _log = store.add_middleware_with(sender, |sender, _store, action, next| {
    ///     sender.send(action.action_type()).unwrap();
    ///     next.run(action)
    /// });
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(log.try_recv().unwrap(), "cart/add");
    /// ```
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
        let callback = data.__bind::<Intercept<M>>(move |data, (engine, parcel, rest)| {
            let store = Self::of(engine);
            logic(data, store, Parcel::open(parcel), Next { store, rest })
        });
        self.engine().rebuild_chain(Some(Middleware { callback, ticket: ticket.clone() }));
        self.hook_subscription(ticket, |engine| engine.rebuild_chain(None))
    }
}

/// The signature of a middleware's callback.
struct Intercept<M>(PhantomData<M>);

impl<M: Mode> Signature for Intercept<M> {
    /// The engine, the action's parcel, and the rest of the chain.
    type Args<'a> = (&'a Engine<'a, M>, &'a mut dyn Any, &'a [Middleware<M>]);
    type Output = Result<(), Rejection>;
}

pub(in crate::store) struct Middleware<M: Mode> {
    callback: SharedFn<M, Intercept<M>>,
    pub(in crate::store) ticket: Ticket<M>,
}

impl<M: Mode> Middleware<M> {
    pub(in crate::store) fn call(
        &self,
        engine: &Engine<'_, M>,
        parcel: &mut dyn Any,
        rest: &[Self],
    ) -> Result<(), Rejection> {
        self.callback.call((engine, parcel, rest))
    }
}

impl<M: Mode> Engine<'_, M> {
    /// Replaces the chain with one that lacks the cancelled middleware and ends with `added`. The
    /// old chain is dropped with no lock held, since its callbacks may own subscriptions.
    fn rebuild_chain(&self, added: Option<Middleware<M>>) {
        let mut hooks = self.parts.hooks.lock();
        let mut chain = Vec::new();
        for Middleware { callback, ticket } in hooks.middleware.iter() {
            if ticket.is_active() {
                chain.push(Middleware { callback: callback.clone(), ticket: ticket.clone() });
            }
        }
        chain.extend(added);
        self.parts.has_middleware.set(chain.len());
        let old = core::mem::replace(&mut hooks.middleware, M::ptr(chain));
        drop(hooks);
        self.parts.notifier.track_all(&self.parts.slots);
        drop(old);
    }
}

/// Middleware that logs each action's type, and its rejection if any, through the [`log`] crate.
///
/// The level is `debug` and the target is `slice_runtime`. Payloads are left out, since they may
/// hold secrets and need not be `Debug`.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// let store = Store::builder(Shop::default()).middleware(slice_runtime::log_actions).build();
/// store.dispatch(CartAction::add("tea")); // Logs "cart/add".
/// assert_eq!(store.select(Cart::count), 1);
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
    log::debug!(target: "slice_runtime", "{}", OneLine(&action.action_type()));
    let log =
        |rejection: &Rejection| log::debug!(target: "slice_runtime", "{}", OneLine(rejection));
    next.run(action).inspect_err(log)
}
