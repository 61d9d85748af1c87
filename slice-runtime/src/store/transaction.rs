//! Several actions as all or nothing. `backups/` holds what a transaction can go back to.

use super::backups::{Backing, BackingOf, Keep};
use super::engine::Engine;
use super::mode::{Mode, Mutex, StateLock};
use super::root::AnyRoot;
use super::{ScopeHandle, StoreHandle, panics::Panics, scope::absent};
use crate::selector::View;
use crate::{Accepts, Action, Rejection, Selector, Slice};
use core::fmt::{self, Debug, Display};
use core::marker::PhantomData;
use core::panic::AssertUnwindSafe;

/// An open transaction, which [`StoreHandle::transaction`] lends to its closure. The actions sent
/// through it are kept only if that closure returns `Ok`.
///
/// `S` is the whole state if a store began the transaction, and the scope's slice if a scope did.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let purchase = store.transaction(|tx| {
///     tx.dispatch(CartAction::add("tea"))?;
///     tx.dispatch(WalletAction::pay(250))
/// });
/// assert!(purchase.is_err());
/// assert_eq!(store.select(Cart::count), 0);
/// ```
pub struct Transaction<'a, S: Slice, M: Mode> {
    /// A panic leaves the store usable, so the engine is as safe to unwind through as the store is.
    engine: AssertUnwindSafe<Engine<'a, M>>,
    /// If a thunk has begun the transaction, this returns false once that thunk is aborted.
    may_dispatch: AssertUnwindSafe<&'a dyn Fn() -> bool>,
    /// Keeps the transaction on its thread. Another thread that used it would wait for it to end,
    /// and so deadlock.
    this_thread_only: PhantomData<*const fn(S) -> S>,
}

impl<'a, S: Debug + Slice, M: Debug + Mode> Debug for Transaction<'a, S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").field("slice", &S::Action::SLICE).finish_non_exhaustive()
    }
}

impl<S: Slice, M: Mode> Transaction<'_, S, M> {
    /// Sends an action through the middleware, as part of the transaction.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.transaction(|tx| {
    ///     tx.dispatch(WalletAction::top_up(500))?;
    ///     tx.dispatch(WalletAction::pay(200))
    /// })?;
    /// assert_eq!(store.select(Wallet::cents), 300);
    /// # Ok::<(), slice_runtime::Rejection>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The action's rejection. Return it to roll the transaction back. In a thunk, each action is
    /// rejected once the thunk has been aborted.
    pub fn dispatch<A, Path>(&self, action: A) -> Result<(), Rejection>
    where
        S: Accepts<A, Path>,
    {
        if !(self.may_dispatch.0)() {
            return Err(run_was_aborted());
        }
        self.engine.send(S::wrap_action(action))
    }

    /// Lends `reader` the state as the transaction has left it so far.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let receipt = store.transaction(|tx| {
    ///     tx.dispatch(CartAction::add("tea"))?;
    ///     Ok(tx.read(|shop| shop.cart.items.join(", ")))
    /// });
    /// assert_eq!(receipt.unwrap(), "tea");
    /// ```
    ///
    /// # Panics
    ///
    /// If this is the transaction of a scope whose slice is [absent](ScopeHandle#an-absent-slice).
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        self.view(|view| reader(view.state()))
    }

    /// Runs a selector on the state as the transaction has left it so far.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(WalletAction::top_up(500));
    /// store.transaction(|tx| {
    ///     tx.dispatch(CartAction::add("tea"))?;
    ///     let price = 200 * tx.select(Cart::count) as u32;
    ///     tx.dispatch(WalletAction::pay(price))
    /// })?;
    /// assert_eq!(store.select(Wallet::cents), 300);
    /// # Ok::<(), slice_runtime::Rejection>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If this is the transaction of a scope whose slice is [absent](ScopeHandle#an-absent-slice).
    #[track_caller]
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.view(|view| selector.select(view))
    }

    #[track_caller]
    fn view<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        let reading = self.engine.read();
        let Some(view) = reading.slice() else {
            absent(core::any::type_name::<S>(), "ScopeHandle::try_read")
        };
        let result = reader(view);
        reading.end();
        result
    }

    /// Makes a rejection with a cause of your own. Return it from the closure to roll the
    /// transaction back: calling this does nothing by itself.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let order = store.transaction(|tx| {
    ///     tx.dispatch(CartAction::add("tea"))?;
    ///     if tx.select(Wallet::cents) == 0 {
    ///         return Err(tx.abort("top up first"));
    ///     }
    ///     Ok(())
    /// });
    /// assert_eq!(order.unwrap_err().reason().to_string(), "top up first");
    /// assert_eq!(store.select(Cart::count), 0);
    /// ```
    pub fn abort(&self, cause: impl Display + Debug + Send + Sync + 'static) -> Rejection {
        Rejection::new("transaction", cause)
    }
}

/// The rejection that a thunk's transaction gives once the thunk's run is over.
pub(crate) fn run_was_aborted() -> Rejection {
    Rejection::new("transaction", "its run was aborted")
}

/// How things stood when a transaction, outermost or nested, began. A rollback goes back to this.
struct Savepoint {
    /// How many copies of slices there were.
    backups: usize,
    /// The index at which the copies of the enclosing transaction start.
    enclosing: usize,
    /// How many commits were being held back from the observers.
    commits: usize,
    is_outermost: bool,
    /// How many callbacks of `after_transaction` were waiting.
    waiting: usize,
    /// The notifier's time, which shows whether a watcher was added during the transaction.
    notifier_time: u64,
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Runs several actions, all or nothing: on `Err` or a panic the state is restored.
    ///
    /// Other threads wait, and no watcher or observer sees a state in between. Whatever this
    /// thread dispatches meanwhile, from middleware too, is part of the transaction. It costs a
    /// clone of each slice that it touches. Transactions may nest.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Clone)] struct Stock(u32);
    /// # #[slice] impl Stock {
    /// #     fn take(&mut self, n: u32) -> Result<(), &'static str> {
    /// #         self.0 = self.0.checked_sub(n).ok_or("sold out")?;
    /// #         Ok(())
    /// #     }
    /// # }
    /// let store = Store::new(Stock(5));
    /// let result = store.transaction(|tx| {
    ///     tx.dispatch(StockAction::take(3))?;
    ///     tx.dispatch(StockAction::take(3))
    /// });
    /// assert!(result.is_err());
    /// assert_eq!(store.snapshot().0, 5);
    /// ```
    ///
    /// # Errors
    ///
    /// The one that `body` returns.
    pub fn transaction<R>(
        &self,
        body: impl FnOnce(&Transaction<'_, S, M>) -> Result<R, Rejection>,
    ) -> Result<R, Rejection>
    where
        S: Clone,
    {
        self.engine().transaction(BackingOf::<S, M>::get(), &|| true, body)
    }
}

impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Runs several actions of this slice, or of slices inside it, as all or nothing.
    ///
    /// It is a transaction of the whole store, as [`StoreHandle::transaction`] describes. So the
    /// reactions of other slices are rolled back too.
    ///
    /// ```
    /// # use slice_runtime::{Scope, Store, combine, slice};
    /// # #[derive(Clone)] struct Stock(u32);
    /// # #[slice] impl Stock {
    /// #     fn take(&mut self, n: u32) -> Result<(), &'static str> {
    /// #         self.0 = self.0.checked_sub(n).ok_or("sold out")?;
    /// #         Ok(())
    /// #     }
    /// # }
    /// # #[combine] #[derive(Clone)] struct Shop { stock: Stock }
    /// let stock: Scope<Stock> = Store::new(Shop { stock: Stock(5) }).scope();
    /// let order = [3, 3];
    /// let result = stock.transaction(|tx| order.iter().try_for_each(|&n| tx.dispatch(StockAction::take(n))));
    /// assert!(result.is_err());
    /// assert_eq!(stock.read(|stock| stock.0), 5);
    /// ```
    ///
    /// # Errors
    ///
    /// The one that `body` returns. The store's whole state has to be `Clone`, which the compiler
    /// cannot check here. If it is not, the error says so, and `body` does not run.
    pub fn transaction<R>(
        &self,
        body: impl FnOnce(&Transaction<'_, T, M>) -> Result<R, Rejection>,
    ) -> Result<R, Rejection>
    where
        T: Clone,
    {
        self.transaction_while(&|| true, body)
    }

    /// A transaction whose actions are rejected once `may_dispatch` gives false.
    pub(crate) fn transaction_while<R>(
        &self,
        may_dispatch: &dyn Fn() -> bool,
        body: impl FnOnce(&Transaction<'_, T, M>) -> Result<R, Rejection>,
    ) -> Result<R, Rejection>
    where
        T: Clone,
    {
        let engine = self.engine();
        let backing =
            if engine.route.is_root() { BackingOf::<T, M>::get() } else { self.root_backing()? };
        engine.transaction(backing, may_dispatch, body)
    }
}

impl<M: Mode> Engine<'_, M> {
    /// Runs a transaction on the slice at the end of the route, which has to be an `S`.
    fn transaction<S: Slice, R>(
        self,
        backing: &dyn Backing,
        may_dispatch: &dyn Fn() -> bool,
        body: impl FnOnce(&Transaction<'_, S, M>) -> Result<R, Rejection>,
    ) -> Result<R, Rejection> {
        let transaction = Transaction {
            engine: AssertUnwindSafe(self),
            may_dispatch: AssertUnwindSafe(may_dispatch),
            this_thread_only: PhantomData,
        };
        let (mut body, mut result) = (Some(body), None);
        self.run_transaction(backing, &mut || {
            result = body.take().map(|body| body(&transaction));
            matches!(result, Some(Ok(_)))
        });
        result.expect("only a panic leaves no result")
    }

    /// The part of a transaction that is not generic. `body` returns whether its actions are to be
    /// kept.
    fn run_transaction(&self, backing: &dyn Backing, body: &mut dyn FnMut() -> bool) {
        self.in_batch(true, &mut || {
            let mut panics = Panics::default();
            let savepoint = self.begin(backing, &mut panics);
            let is_kept = panics.catch(&mut *body) == Some(true);
            if is_kept {
                self.keep(backing, &savepoint, &mut panics);
            } else {
                self.roll_back(backing, &savepoint, &mut panics);
            }
            if savepoint.is_outermost || !is_kept {
                let waiting =
                    self.parts.hooks.lock().after_transaction.split_off(savepoint.waiting);
                for work in waiting {
                    panics.catch(|| work.run(self, is_kept));
                }
            }
            panics.resume();
        });
    }

    fn begin(&self, backing: &dyn Backing, panics: &mut Panics) -> Savepoint {
        let core = &mut *self.lock.write();
        self.leave_preview(core, panics);
        self.parts.slots.track_all();
        let (backups, enclosing) = backing.begin(&mut core.root);
        Savepoint {
            backups,
            enclosing,
            commits: core.records.observers.held.len(),
            is_outermost: !core::mem::replace(&mut core.records.is_in_transaction, true),
            waiting: self.parts.hooks.lock().after_transaction.len(),
            notifier_time: self.parts.notifier.time(),
        }
    }

    // `keep` and `roll_back` bind what they discard to a name, so that it is dropped only after
    // `finish` has let go of the lock. Its destructors may use the store.

    /// Ends a transaction that has succeeded. Only the outermost one tells the observers of its
    /// commits.
    fn keep(&self, backing: &dyn Backing, savepoint: &Savepoint, panics: &mut Panics) {
        let mut guard = self.lock.write();
        let (records, root) = guard.split();
        records.touched.expire_stamps();
        let observers = &mut records.observers;
        if !savepoint.is_outermost {
            let keep = if observers.holds_states { Keep::All } else { Keep::Needed };
            let _discarded = backing.end_nested(root, savepoint.enclosing, keep);
            return self.finish(guard, panics);
        }

        // An observer that reads the state has to see it as it was after each commit. So the state
        // goes back in time, and then forward through the commits.
        let (mut held, end) = (core::mem::take(&mut observers.held), backing.count(root));
        let mut reached = end;
        let mut reach = |root: &mut dyn AnyRoot, target: usize| {
            backing.travel(root, reached, target);
            reached = target;
        };
        observers.tell_held(&mut held, root, &mut reach, panics);
        reach(root, end);
        let _discarded = backing.end_outermost(root);
        observers.holds_states = false;
        records.is_in_transaction = false;
        self.finish(guard, panics);
    }

    /// Ends a transaction that has failed: restores the state, and discards its commits.
    fn roll_back(&self, backing: &dyn Backing, savepoint: &Savepoint, panics: &mut Panics) {
        let mut guard = self.lock.write();
        let (records, root) = guard.split();
        let count = backing.count(root);
        backing.travel(root, count, savepoint.backups);
        let _discarded_commits = records.observers.held.split_off(savepoint.commits);
        records.touched.expire_stamps();
        if !savepoint.is_outermost {
            let _discarded = backing.end_nested(root, savepoint.enclosing, Keep::None);
            return self.finish(guard, panics);
        }

        let _discarded = backing.end_outermost(root);
        records.observers.holds_states = false;
        records.is_in_transaction = false;
        // Only a watcher that was added during the transaction can have seen a state that is now
        // undone, so the watchers are checked only if there is such a one.
        if self.parts.notifier.time() != savepoint.notifier_time {
            self.post_changes(records);
        }
        records.touched.clear();
        self.finish(guard, panics);
    }
}
