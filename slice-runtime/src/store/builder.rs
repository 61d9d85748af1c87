use super::{Commit, MaybeSend, MaybeSync, Mode, Next, StoreError, StoreHandle, WeakHandle};
use crate::{Rejection, Slice};

/// Sets a store up. See [`StoreHandle::builder`].
///
/// ```
/// # use slice_runtime::{Store, log_actions, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {}
/// let store = Store::builder(Counter::default())
///     .middleware(log_actions)
///     .on_error(|_store, error| eprintln!("{error}"))
///     .build();
/// ```
#[must_use = "call `build` to get the store"]
#[derive(Debug)]
pub struct StoreBuilder<S: Slice, M: Mode> {
    store: StoreHandle<S, M>,
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Starts a store with middleware, observers or an error handler.
    pub fn builder(state: S) -> StoreBuilder<S, M> {
        StoreBuilder { store: Self::new(state) }
    }
}

impl<S: Slice, M: Mode> StoreBuilder<S, M> {
    /// Adds [middleware](StoreHandle::add_middleware) for the store's life. The first one added
    /// sees an action first.
    pub fn middleware<F>(self, middleware: F) -> Self
    where
        F: Fn(&StoreHandle<S, M>, S::Action, Next<'_, S, M>) -> Result<(), Rejection>
            + MaybeSync<M>,
        WeakHandle<S, M>: MaybeSync<M>,
    {
        self.setup(|store| store.add_middleware(middleware).detach())
    }

    /// Adds a [commit observer](StoreHandle::observe) for the store's life.
    pub fn observe<F>(self, observer: F) -> Self
    where
        F: FnMut(Commit<'_, S>) + MaybeSend<M>,
        S::Action: Clone + MaybeSend<M>,
        WeakHandle<S, M>: MaybeSync<M>,
    {
        self.setup(|store| store.observe(observer).detach())
    }

    /// Replaces the error handler, which logs by default. It may read and dispatch.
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

    /// Runs any other set-up on the store. Extensions build their one-line installers on it.
    pub fn setup(self, setup: impl FnOnce(&StoreHandle<S, M>)) -> Self {
        setup(&self.store);
        self
    }

    /// The store.
    pub fn build(self) -> StoreHandle<S, M> {
        self.store
    }
}
