use super::hooks::hooks::Ended;
use super::hooks::observers::Pending;
use super::mode::boxed::{BoxFnMut, CallMut, MaybeSend};
use super::mode::{Mode, Mutex, StateLock};
use super::{StoreHandle, backups::Backups};
use super::{panics::Panics, state::Core};
use crate::{Accepts, Rejection, Selector, Slice};
use alloc::vec::Vec;
use core::fmt::{Debug, Display};

/// An open transaction. See [`StoreHandle::transaction`].
#[derive(Debug)]
pub struct Transaction<'a, S: Slice, M: Mode> {
    store: &'a StoreHandle<S, M>,
    /// Another thread would wait for the very transaction that it is part of.
    this_thread_only: core::marker::PhantomData<*const ()>,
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
    outermost: bool,
    waiting: usize,
    queue_time: u64,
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
        self.exclusive(|| {
            let mut panics = Panics::default();
            let savepoint = self.begin(&mut panics);
            let result = panics.catch(|| {
                body(&Transaction { store: self, this_thread_only: core::marker::PhantomData })
            });
            let is_kept = matches!(result, Some(Ok(_)));
            let waiting = (savepoint.outermost || !is_kept).then_some(savepoint.waiting);
            match is_kept {
                true => self.end(savepoint, &mut panics),
                false => self.roll_back(savepoint, &mut panics),
            }
            let waiting =
                waiting.map(|from| self.inner.hooks.lock().after_transaction.split_off(from));
            for mut work in waiting.into_iter().flatten() {
                panics.catch(|| work.call((self, is_kept)));
            }
            panics.resume_or(result)
        })
    }

    /// Runs `body` while other threads wait to read or dispatch, and notifies once at the end.
    ///
    /// Use it to check and then dispatch without a race. Nothing is cloned or rolled back.
    pub fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        self.batch(|| self.inner.core.exclusive(body))
    }

    /// Calls `logic` once it is known whether what this thread has just dispatched stays: now, with
    /// `true`, unless a transaction is open. Other threads are still waiting when one ends.
    pub fn after_transaction<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnOnce(T, &Self, bool) + Send + 'static,
    ) {
        self.when_decided(data.__bind_once::<Ended>(|data, (store, is_kept)| {
            logic(data, store.downcast_ref().expect("it is called with its own store"), is_kept);
        }));
    }

    pub(super) fn when_decided(&self, mut work: BoxFnMut<M, Ended>) {
        if self.is_held() && self.inner.core.read(|core| core.transaction.is_some()) {
            self.inner.hooks.lock().after_transaction.push(work);
        } else {
            work.call((self, true));
        }
    }

    fn begin(&self, panics: &mut Panics) -> Savepoint
    where
        S: Clone,
    {
        let core = &mut *self.inner.core.write();
        self.leave_preview(core, panics);
        self.inner.slots.track_all();
        let outermost = core.transaction.is_none();
        let pending = core
            .transaction
            .get_or_insert_with(|| Pending { backups: Backups::new(), commits: Vec::new() });
        let (backups, waiting) =
            (pending.backups.len(), self.inner.hooks.lock().after_transaction.len());
        Savepoint {
            backups,
            enclosing: core::mem::replace(&mut pending.backups.innermost, backups),
            waiting,
            commits: pending.commits.len(),
            outermost,
            queue_time: self.inner.queue.lock().time(),
        }
    }

    fn end(&self, savepoint: Savepoint, panics: &mut Panics) {
        let mut core = self.inner.core.write();
        core.touched.expire_stamps();
        core.transaction
            .iter_mut()
            .for_each(|pending| pending.backups.innermost = savepoint.enclosing);
        let mut pending = core.transaction.take_if(|_| savepoint.outermost);
        if let Some(pending) = &mut pending {
            let Core { observers, state, .. } = &mut *core;
            observers.tell_pending(pending, state, panics);
        }
        self.finish(core, panics);
    }

    fn roll_back(&self, savepoint: Savepoint, panics: &mut Panics) {
        let mut core = self.inner.core.write();
        let Core { transaction, state, .. } = &mut *core;
        let _discarded = transaction.as_mut().map(|pending| {
            pending.backups.innermost = savepoint.enclosing;
            (
                pending.backups.restore(savepoint.backups, state),
                pending.commits.split_off(savepoint.commits),
            )
        });
        core.touched.expire_stamps();
        if savepoint.outermost {
            core.transaction = None;
            // Only a watcher that was added meanwhile has seen what is now undone.
            if self.inner.queue.lock().time() != savepoint.queue_time {
                self.hold_changes(&mut core);
            }
            core.touched.clear();
        }
        self.finish(core, panics);
    }
}
