use super::mode::{Mode, Mutex, StateLock};
use super::root::AnyRoot;
use super::{StoreHandle, backups::Backups, panics::Panics, states::States};
use crate::{Accepts, Rejection, Selector, Slice};
use core::fmt::{Debug, Display};
use core::marker::PhantomData;

/// An open transaction. See [`StoreHandle::transaction`].
#[derive(Debug)]
pub struct Transaction<'a, S: Slice, M: Mode> {
    store: &'a StoreHandle<S, M>,
    /// Another thread would wait for the very transaction that it is part of.
    this_thread_only: PhantomData<*const ()>,
}

impl<S: Slice, M: Mode> Transaction<'_, S, M> {
    /// Sends an action through the middleware, as part of the transaction.
    ///
    /// # Errors
    ///
    /// The action's rejection. Return it to roll the transaction back.
    pub fn dispatch<A, Path>(&self, action: A) -> Result<(), Rejection>
    where
        S: Accepts<A, Path>,
    {
        self.store.try_dispatch(action)
    }

    /// Borrows the state as the transaction has left it so far.
    pub fn read<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        self.store.read(reader)
    }

    /// Runs a selector on the state as the transaction has left it so far.
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.store.select(selector)
    }

    /// A rejection with a cause of your own: `return Err(tx.abort("sold out"))`.
    pub fn abort(&self, cause: impl Display + Debug + Send + Sync + 'static) -> Rejection {
        Rejection::new("transaction", cause)
    }
}

/// Where a transaction, outermost or nested, goes back to.
struct Savepoint {
    backups: usize,
    /// Where the backups of the enclosing one start.
    enclosing: usize,
    commits: usize,
    is_outermost: bool,
    waiting: usize,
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
        let mut result = None;
        let transaction = Transaction { store: self, this_thread_only: PhantomData };
        let mut body = Some(body);
        self.run_transaction(&mut || {
            result = body.take().map(|body| body(&transaction));
            matches!(result, Some(Ok(_)))
        });
        result.expect("only a panic leaves no result")
    }

    /// `body` says whether what it has dispatched is to be kept.
    fn run_transaction(&self, body: &mut dyn FnMut() -> bool)
    where
        S: Clone,
    {
        let engine = self.engine();
        engine.in_batch(true, &mut || {
            let mut panics = Panics::default();
            let savepoint = self.begin(&mut panics);
            let is_kept = panics.catch(&mut *body) == Some(true);
            if is_kept {
                self.keep(&savepoint, &mut panics);
            } else {
                self.roll_back(&savepoint, &mut panics);
            }
            if savepoint.is_outermost || !is_kept {
                let waiting =
                    engine.parts.hooks.lock().after_transaction.split_off(savepoint.waiting);
                for work in waiting {
                    panics.catch(|| work.run(&engine, is_kept));
                }
            }
            panics.resume();
        });
    }

    fn begin(&self, panics: &mut Panics) -> Savepoint
    where
        S: Clone,
    {
        let engine = self.engine();
        let core = &mut *engine.lock.write();
        engine.leave_preview(core, panics);
        engine.parts.slots.track_all();
        let backups = States::<S, M>::of(&mut core.root).backups.get_or_insert_with(Backups::new);
        let count = backups.len();
        Savepoint {
            backups: count,
            enclosing: core::mem::replace(&mut backups.innermost, count),
            commits: core.records.observers.held.len(),
            is_outermost: !core::mem::replace(&mut core.records.is_in_transaction, true),
            waiting: engine.parts.hooks.lock().after_transaction.len(),
            notifier_time: engine.parts.notifier.time(),
        }
    }

    // In these two, what is discarded is dropped last, with no lock held.

    fn keep(&self, savepoint: &Savepoint, panics: &mut Panics) {
        let engine = self.engine();
        let mut guard = engine.lock.write();
        let (records, root) = guard.split();
        records.touched.expire_stamps();
        let observers = &mut records.observers;
        let Some(mut backups) = States::<S, M>::of(root).backups.take() else { return };
        if !savepoint.is_outermost {
            let _discarded = backups.join_enclosing(savepoint.enclosing, observers.holds_states);
            States::<S, M>::of(root).backups = Some(backups);
            return engine.finish(guard, panics);
        }

        // For the observers that read it, the state goes back in time and then through each commit.
        let (mut held, mut reached) = (core::mem::take(&mut observers.held), backups.len());
        let end = reached;
        let mut reach = |root: &mut dyn AnyRoot, target: usize| {
            backups.travel(&mut States::<S, M>::of(root).shown, reached, target);
            reached = target;
        };
        observers.tell_held(&mut held, root, &mut reach, panics);
        reach(root, end);
        (observers.holds_states, records.is_in_transaction) = (false, false);
        engine.finish(guard, panics);
    }

    fn roll_back(&self, savepoint: &Savepoint, panics: &mut Panics) {
        let engine = self.engine();
        let mut guard = engine.lock.write();
        let (records, root) = guard.split();
        let states = States::<S, M>::of(root);
        let Some(backups) = &mut states.backups else { return };
        backups.innermost = savepoint.enclosing;
        let _discarded_copies = backups.restore(savepoint.backups, &mut states.shown);
        let _discarded_commits = records.observers.held.split_off(savepoint.commits);
        records.touched.expire_stamps();
        if savepoint.is_outermost {
            states.backups = None;
            (records.observers.holds_states, records.is_in_transaction) = (false, false);
            // Only a watcher that was added meanwhile has seen what is now undone.
            if engine.parts.notifier.time() != savepoint.notifier_time {
                engine.post_changes(records);
            }
            records.touched.clear();
        }
        engine.finish(guard, panics);
    }
}
