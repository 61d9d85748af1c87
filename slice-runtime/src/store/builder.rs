//! Sets up a store with the middleware, observers and error handler that it keeps for life.

use super::{Commit, MaybeSend, MaybeSync, Mode, Next, StoreError, StoreHandle, WeakHandle};
use crate::{Rejection, Slice};

/// Sets up a store with middleware, observers and an error handler, which stay for the store's
/// life. [`StoreHandle::builder`] creates one.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let (sender, toasts) = channel();
/// let store = Store::builder(Shop::default())
///     .middleware(slice_runtime::log_actions)
///     .on_error(move |_store, error| sender.send(error.to_string()).unwrap())
///     .build();
/// store.dispatch(WalletAction::pay(250));
/// assert_eq!(toasts.try_recv().unwrap(), "wallet/pay was rejected: not enough money");
/// ```
#[must_use = "call `build` to get the store"]
#[derive(Debug)]
pub struct StoreBuilder<S: Slice, M: Mode> {
    store: StoreHandle<S, M>,
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Starts to set up a store that holds `state`. Use it in place of [`new`](Self::new) to add
    /// middleware, observers or an error handler.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let store = Store::builder(Shop::default()).middleware(slice_runtime::log_actions).build();
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(store.select(Cart::count), 1);
    /// ```
    pub fn builder(state: S) -> StoreBuilder<S, M> {
        StoreBuilder { store: Self::new(state) }
    }
}

impl<S: Slice, M: Mode> StoreBuilder<S, M> {
    /// Adds [middleware](StoreHandle::add_middleware) for the store's life. The first one added
    /// sees an action first.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::Rejection;
    ///
    /// let store = Store::builder(Wallet::default())
    ///     .middleware(|_store, action, next| match action {
    ///         WalletAction::TopUp { cents: 10_000.. } => {
    ///             Err(Rejection::new("wallet/top_up", "over the limit"))
    ///         }
    ///         _ => next.run(action),
    ///     })
    ///     .build();
    /// assert!(store.try_dispatch(WalletAction::top_up(50_000)).is_err());
    /// ```
    pub fn middleware<F>(self, middleware: F) -> Self
    where
        F: Fn(&StoreHandle<S, M>, S::Action, Next<'_, S, M>) -> Result<(), Rejection>
            + MaybeSync<M>,
        WeakHandle<S, M>: MaybeSync<M>,
    {
        self.setup(|store| store.add_middleware(middleware).detach())
    }

    /// Adds an [observer](StoreHandle::observe) for the store's life. It sees each action that took
    /// effect, with the state after it, and runs under the store's lock.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, balances) = channel();
    /// let store = Store::builder(Wallet::default())
    ///     .observe(move |commit| sender.send(commit.state().cents).unwrap())
    ///     .build();
    /// store.dispatch_all([WalletAction::top_up(500), WalletAction::pay(200)]);
    /// assert_eq!(Vec::from_iter(balances.try_iter()), [500, 300]);
    /// ```
    pub fn observe<F>(self, observer: F) -> Self
    where
        F: FnMut(Commit<'_, S>) + MaybeSend<M>,
        S::Action: Clone + MaybeSend<M>,
        WeakHandle<S, M>: MaybeSync<M>,
    {
        self.setup(|store| store.observe(observer).detach())
    }

    /// Replaces the error handler. The handler gets each [`StoreError`]: the rejections of
    /// [`dispatch`](StoreHandle::dispatch), and the failures of background work. It may read and
    /// dispatch.
    ///
    /// The default handler gives each error to the `log` crate, so nothing shows unless the app has
    /// installed a logger.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, toasts) = channel();
    /// let store = Store::builder(Shop::default())
    ///     .on_error(move |_store, error| sender.send(error.to_string()).unwrap())
    ///     .build();
    /// store.dispatch(WalletAction::pay(250));
    /// assert!(toasts.try_recv().unwrap().ends_with("not enough money"));
    /// ```
    pub fn on_error<F: Fn(&StoreHandle<S, M>, StoreError) + MaybeSync<M>>(
        self,
        handler: F,
    ) -> Self {
        self.setup(|store| store.set_error_handler(handler))
    }

    /// Shows each error to `inspect`, and then gives it to the error handler as usual. Use it in an
    /// extension that counts or records errors, and must not replace the app's own handler.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Clone)] struct Stock(u32);
    /// # #[slice] impl Stock { fn sell(&mut self) -> Result<(), &'static str> { Err("sold out") } }
    /// let (sender, errors) = std::sync::mpsc::channel();
    /// let store = Store::builder(Stock(0))
    ///     .inspect_errors(move |error| sender.send(error.to_string()).unwrap())
    ///     .build();
    /// store.dispatch(StockAction::sell());
    /// assert!(errors.try_recv().unwrap().contains("sold out"));
    /// ```
    pub fn inspect_errors(self, inspect: impl Fn(&StoreError) + MaybeSync<M>) -> Self {
        self.setup(|store| store.add_error_inspector(inspect))
    }

    /// Calls `setup` with the store, right away. Use it for set-up that has no method on the
    /// builder, or to write such a method for an extension.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, badge) = channel();
    /// let store = Store::builder(Shop::default())
    ///     .setup(|store| store.watch(Cart::count, move |count| sender.send(*count).unwrap()).detach())
    ///     .build();
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(badge.try_recv(), Ok(1));
    /// ```
    pub fn setup(self, setup: impl FnOnce(&StoreHandle<S, M>)) -> Self {
        setup(&self.store);
        self
    }

    /// Ends the set-up, and returns the store.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let store =
    ///     Store::builder(Wallet { cents: 500 }).middleware(slice_runtime::log_actions).build();
    /// assert_eq!(store.select(Wallet::cents), 500);
    /// ```
    pub fn build(self) -> StoreHandle<S, M> {
        self.store
    }
}
