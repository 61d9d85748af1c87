//! Work that waits until this thread has let go of the state, or until its transaction has ended.

use super::leave;
use crate::store::StoreHandle;
use crate::store::cascade::{Rounds, WIDTH_LIMIT};
use crate::store::engine::Engine;
use crate::store::mode::boxed::{BoxFnMut, CallMut, MaybeSend, Signature, bind_once};
use crate::store::mode::{Mode, Mutex, StateLock, Word};
use crate::store::panics::Panics;
use crate::store::route::Route;
use crate::{Accepts, Slice};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// When deferred work defers more work, the new work runs at once, nested inside it, down to this
/// depth. Deeper work waits until the work around it has returned, so that a long chain does not
/// overflow the stack.
const MAX_NESTING: usize = 16;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Sends an action as soon as this thread is not inside [`read`](Self::read), a selector, a
    /// reducer, a transaction or [`exclusive`](Self::exclusive), which may be now. An
    /// immediate-mode UI uses it while it draws.
    ///
    /// An action that waits for a transaction is not rolled back with it. A rejection goes to the
    /// error handler.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// let store = Store::new(Counter(2));
    /// store.read(|counter| store.dispatch_later(CounterAction::add(counter.0)));
    /// assert_eq!(store.read(|counter| counter.0), 4);
    /// ```
    pub fn dispatch_later<A, UniquePath>(&self, action: A)
    where
        S: Accepts<A, UniquePath>,
        S::Action: MaybeSend<M>,
    {
        self.engine().send_later(S::wrap_action(action));
    }

    /// Returns whether this thread is inside a reducer, a read, a transaction or
    /// [`exclusive`](Self::exclusive) on this store. It must not then wait for another thread that
    /// uses the store, so check this before you block.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// assert!(!store.is_held());
    /// store.read(|_shop| assert!(store.is_held()));
    /// ```
    pub fn is_held(&self) -> bool {
        self.inner.lock.is_held()
    }

    /// Runs `work` as soon as this thread is not inside a reducer, a read, a transaction or
    /// [`exclusive`](Self::exclusive), which may be now. This is how a destructor can dispatch
    /// safely.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// struct Checkout(Store<Shop>);
    ///
    /// impl Drop for Checkout {
    ///     fn drop(&mut self) {
    ///         self.0.defer(|store| store.dispatch(CartAction::clear()));
    ///     }
    /// }
    ///
    /// store.dispatch(CartAction::add("tea"));
    /// let checkout = Checkout(store.clone());
    /// store.read(|_| drop(checkout));
    /// assert_eq!(store.select(Cart::count), 0);
    /// ```
    pub fn defer<F>(&self, work: F)
    where
        F: FnOnce(&Self),
        Option<F>: MaybeSend<M>,
    {
        self.defer_with(Some(work), |work, store| {
            if let Some(work) = work {
                work(store);
            }
        });
    }

    /// Calls `logic` with `data` as soon as this thread has let go of the store. It is
    /// [`defer`](Self::defer) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// store.read(|shop| {
    ///     let missing = 500 - shop.wallet.cents;
    ///     store.defer_with(missing, |missing, store| store.dispatch(WalletAction::top_up(missing)));
    /// });
    /// assert_eq!(store.select(Wallet::cents), 500);
    /// ```
    pub fn defer_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnOnce(T, &Self) + Send + 'static,
    ) {
        let engine = self.engine();
        engine.defer(engine.work(data, |data, engine, _| logic(data, Self::of(engine))));
    }

    /// Calls `logic` when this thread's open transaction ends, with `true` if it was kept and
    /// `false` if it was rolled back. If none is open, it calls `logic` now, with `true`. Use it
    /// for an effect that must not follow an action that is undone.
    ///
    /// When a transaction ends, other threads are still waiting while `logic` runs. A nested
    /// transaction counts as kept only once the outermost one is.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, emails) = channel();
    /// let purchase = store.transaction(|tx| {
    ///     tx.dispatch(CartAction::add("tea"))?;
    ///     store.after_transaction(sender, |sender, _store, is_kept| {
    ///         if is_kept {
    ///             sender.send("Thank you for your order").unwrap();
    ///         }
    ///     });
    ///     tx.dispatch(WalletAction::pay(250))
    /// });
    /// assert!(purchase.is_err());
    /// assert!(emails.try_recv().is_err());
    /// ```
    pub fn after_transaction<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnOnce(T, &Self, bool) + Send + 'static,
    ) {
        let engine = self.engine();
        let work =
            engine.work(data, |data, engine, is_kept| logic(data, Self::of(engine), is_kept));
        engine.after_transaction(work);
    }
}

/// A callback for later, and the slice that it is for.
pub struct Work<M: Mode> {
    route: Route<M>,
    callback: BoxFnMut<M, Later<M>>,
}

/// The signature of a `Work`'s callback.
struct Later<M>(PhantomData<M>);

impl<M: Mode> Signature for Later<M> {
    /// The engine, and whether the transaction that the work waited for was kept.
    type Args<'a> = (&'a Engine<'a, M>, bool);
    type Output = ();
}

impl<M: Mode> Work<M> {
    pub(in crate::store) fn run(mut self, engine: &Engine<'_, M>, is_kept: bool) {
        self.callback.call((&engine.at(&self.route), is_kept));
    }
}

impl<M: Mode> Engine<'_, M> {
    /// Makes work that calls `logic` with `data`, an engine with this one's route, and whether the
    /// transaction that it waited for was kept.
    pub(crate) fn work<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnOnce(T, &Engine<'_, M>, bool) + Send + 'static,
    ) -> Work<M> {
        let callback = bind_once::<M, Later<M>, T>(data, |data, (engine, is_kept)| {
            logic(data, engine, is_kept)
        });
        Work { route: self.route.clone(), callback }
    }

    pub(in crate::store) fn send_later<A: MaybeSend<M>>(&self, action: A) {
        self.defer(self.work(action, |action, engine, _| {
            if let Err(rejection) = engine.send(action) {
                engine.report_rejection(rejection);
            }
        }));
    }

    /// Whether this thread has a transaction open.
    pub(crate) fn is_in_transaction(&self) -> bool {
        self.lock.is_held() && self.lock.read().records.is_in_transaction
    }

    pub(crate) fn after_transaction(&self, work: Work<M>) {
        if self.is_in_transaction() {
            self.parts.hooks.lock().after_transaction.push(work);
        } else {
            work.run(self, true);
        }
    }

    /// Runs `work` now if this thread does not hold the store and is not deep in callbacks.
    /// Otherwise it queues the work, or drops it if an endless loop is being stopped.
    pub(crate) fn defer(&self, work: Work<M>) {
        let cascade = &self.parts.cascade;
        if !self.lock.is_held() && cascade.is_shallow() {
            let _level = cascade.enter();
            work.run(self, true);
        } else if cascade.admits() {
            let mut hooks = self.parts.hooks.lock();
            hooks.deferred.push((Some(M::thread()), work));
            self.parts.has_deferred.set(1);
            drop(hooks);
            self.drain_deferred();
        } else if !self.lock.is_held() {
            cascade.stop_if_broken();
        }
    }

    /// Lets any thread run the work that this thread has deferred, since this one is panicking.
    #[cold]
    pub(in crate::store) fn disown_deferred(&self) {
        if !self.lock.is_held() {
            for (thread, _) in &mut self.parts.hooks.lock().deferred {
                thread.take_if(|id| *id == M::thread());
            }
        }
    }

    /// Runs this thread's deferred work, if there is any. Call it after every release of the
    /// state's lock.
    #[inline]
    pub(in crate::store) fn run_deferred(&self) {
        if self.parts.has_deferred.get() != 0 {
            self.drain_deferred();
        }
    }

    /// Runs this thread's deferred work in rounds, until none is left. It does nothing while the
    /// thread holds the store, or is `MAX_NESTING` drains deep.
    #[cold]
    fn drain_deferred(&self) {
        if self.lock.is_held() {
            return;
        }
        let mut hooks = self.parts.hooks.lock();
        if hooks.draining.iter().filter(|&&thread| thread == M::thread()).count() == MAX_NESTING {
            return;
        }
        hooks.draining.push(M::thread());
        let mut panics = Panics::default();
        // The allowance is doubled because each step of a chain counts twice: once as deferred
        // work, and once as the dispatch in that work.
        let mut rounds = Rounds::new(self.parts.cascade.enter(), 2 * WIDTH_LIMIT);
        loop {
            // Another thread's work is left to that thread, which must not go on before the work is
            // done.
            let is_own =
                |(thread, _): &mut (Option<usize>, _)| thread.is_none_or(|id| id == M::thread());
            let due = Vec::from_iter(hooks.deferred.extract_if(.., is_own));
            self.parts.has_deferred.set(usize::from(!hooks.deferred.is_empty()));
            if due.is_empty() {
                break;
            }
            drop(hooks);
            rounds.next(due.len() as u64);
            for (_, work) in due {
                panics.catch(|| work.run(self, true));
            }
            hooks = self.parts.hooks.lock();
        }
        leave::<M>(&mut hooks.draining);
        drop(hooks);
        panics.resume();
        self.parts.cascade.stop_if_broken();
    }
}
