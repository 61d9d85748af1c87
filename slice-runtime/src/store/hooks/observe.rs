//! The methods that add an observer. `observers.rs` keeps the observers and calls them.

use super::observers::{ActionCopier, Observers, OnChange, OnCommit};
use super::ticket::Ticket;
use crate::Slice;
use crate::erased::downcast;
use crate::store::engine::Engine;
use crate::store::mode::boxed::BoxFnMut;
use crate::store::mode::{Mode, StateLock};
use crate::store::{
    Cause, Change, Commit, MaybeSend, MaybeSync, StoreHandle, SubscriptionHandle, WeakHandle,
};

impl<S: Slice, M: Mode> StoreHandle<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Adds a commit observer. It sees exactly the actions that took effect, in the order they
    /// did, each with the state after it.
    ///
    /// It runs under the store's lock: keep it short, and do not use the store from it. Each
    /// action is cloned once for all observers. Those of a transaction arrive when it commits,
    /// which costs a clone of the slices that each action touches. An observer that does not read
    /// the state avoids that with [`observe_actions`](Self::observe_actions).
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// let store = Store::new(Counter::default());
    /// let (sender, seen) = std::sync::mpsc::channel();
    /// let _observer = store.observe(move |commit| {
    ///     sender.send((commit.number(), commit.action().cloned(), commit.state().0)).unwrap();
    /// });
    /// store.dispatch(CounterAction::add(5));
    /// assert_eq!(seen.recv(), Ok((1, Some(CounterAction::add(5)), 5)));
    /// ```
    pub fn observe<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(Commit<'_, S>) + MaybeSend<M>,
        S::Action: Clone + MaybeSend<M>,
    {
        self.observe_with(observer, |observer, commit| observer(commit))
    }

    /// Calls `logic` with `data` and each [`Commit`], under the store's lock. It is
    /// [`observe`](Self::observe) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, balances) = channel();
    /// let _audit = store.observe_with(sender, |sender, commit| {
    ///     sender.send(commit.state().wallet.cents).unwrap()
    /// });
    /// store.dispatch(WalletAction::top_up(500));
    /// assert_eq!(balances.try_recv(), Ok(500));
    /// ```
    pub fn observe_with<T: MaybeSend<M>>(
        &self,
        data: T,
        mut logic: impl FnMut(&mut T, Commit<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        S::Action: Clone + MaybeSend<M>,
    {
        let callback = data.__bind_mut::<OnCommit>(move |data, commit| {
            let (cause, state) = (commit.cause.map(downcast), downcast(commit.state));
            logic(data, Commit { number: commit.number, cause, state, has_more: commit.has_more });
        });
        self.add_commit_observer(true, callback)
    }

    /// Adds an observer that sees exactly the actions that took effect, in order, without the
    /// state. It gets each commit's [cause](Commit::cause), and whether [more](Commit::has_more) of
    /// the same transaction follow.
    ///
    /// It suits a log of actions, since a transaction of any length copies no state for it, as it
    /// does for [`observe`](Self::observe). It runs under the store's lock: keep it short, and do
    /// not use the store from it.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Clone, Default)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// use slice_runtime::store::Cause;
    ///
    /// let store = Store::new(Counter::default());
    /// let (sender, log) = std::sync::mpsc::channel();
    /// let _observer = store.observe_actions(move |cause, has_more| {
    ///     if let Cause::Action(CounterAction::Add { amount }) = cause {
    ///         sender.send((*amount, has_more)).unwrap();
    ///     }
    /// });
    /// store.transaction(|tx| (1..=2).try_for_each(|amount| tx.dispatch(CounterAction::add(amount))))?;
    /// assert_eq!(Vec::from_iter(log.try_iter()), [(1, true), (2, false)]);
    /// # Ok::<(), slice_runtime::Rejection>(())
    /// ```
    pub fn observe_actions<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(Cause<&S::Action>, bool) + MaybeSend<M>,
        S::Action: Clone + MaybeSend<M>,
    {
        self.observe_actions_with(observer, |observer, cause, has_more| observer(cause, has_more))
    }

    /// Calls `logic` with `data` and the cause of each commit, under the store's lock. It is
    /// [`observe_actions`](Self::observe_actions) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use slice_runtime::{Action, store::Cause};
    ///
    /// let (sender, log) = channel();
    /// let _log = store.observe_actions_with(sender, |sender, cause, _has_more| {
    ///     if let Cause::Action(action) = cause {
    ///         sender.send(action.action_type()).unwrap();
    ///     }
    /// });
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(log.try_recv().unwrap(), "cart/add");
    /// ```
    pub fn observe_actions_with<T: MaybeSend<M>>(
        &self,
        data: T,
        mut logic: impl FnMut(&mut T, Cause<&S::Action>, bool) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        S::Action: Clone + MaybeSend<M>,
    {
        let callback = data.__bind_mut::<OnCommit>(move |data, commit| {
            logic(data, commit.cause.map(downcast), commit.has_more);
        });
        self.add_commit_observer(false, callback)
    }

    fn add_commit_observer(
        &self,
        reads_state: bool,
        callback: BoxFnMut<M, OnCommit>,
    ) -> SubscriptionHandle<M>
    where
        S::Action: Clone + MaybeSend<M>,
    {
        let copier = ActionCopier::new::<S::Action>();
        self.add_observer(|list, ticket| {
            list.add_for_commits(ticket, reads_state, callback, copier)
        })
    }

    /// Adds an observer that learns which slices were [touched](Self#touched-slices), and not by
    /// which action. Nothing is cloned for it, and a whole transaction is one [`Change`].
    ///
    /// It runs under the store's lock: keep it short, and do not use the store from it.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart = store.inputs(&Cart::count);
    /// let (sender, needs_saving) = channel();
    /// let _observer =
    ///     store.observe_changes(move |change| sender.send(change.touches(&cart)).unwrap());
    /// store.dispatch(WalletAction::top_up(500));
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(Vec::from_iter(needs_saving.try_iter()), [false, true]);
    /// ```
    pub fn observe_changes<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Change<'_, S>) + MaybeSend<M>,
    {
        self.observe_changes_with(observer, |observer, change| observer(change))
    }

    /// Adds an observer for a dirty flag, which costs most dispatches nothing.
    ///
    /// After you take a [stamp](crate::selector::View::stamp) of a slice, `observer` runs on that
    /// slice's next change. It may miss later ones until you stamp the slice again. In all else it
    /// is like [`observe_changes`](Self::observe_changes), and it runs under the store's lock too.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart = store.inputs(&Cart::count);
    /// let (sender, dirty) = channel();
    /// let _observer = store.observe_stamped(move |_change| sender.send(()).unwrap());
    ///
    /// // Stamp the cart each time that you save it.
    /// let (_saved, _stamp) = store.view(|view| (view.state().cart.clone(), view.stamp(&cart)));
    /// store.dispatch(CartAction::add("tea"));
    /// assert!(dirty.try_recv().is_ok());
    /// ```
    pub fn observe_stamped<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Change<'_, S>) + MaybeSend<M>,
    {
        self.observe_stamped_with(observer, |observer, change| observer(change))
    }

    /// Calls `logic` with `data` and each [`Change`], under the store's lock. It is
    /// [`observe_changes`](Self::observe_changes) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, counts) = channel();
    /// let _observer = store.observe_changes_with(sender, |sender, change| {
    ///     sender.send(change.view().state().cart.count()).unwrap();
    /// });
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(counts.try_recv(), Ok(1));
    /// ```
    pub fn observe_changes_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnMut(&mut T, &Change<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        self.add_change_observer(data, false, logic)
    }

    /// Calls `logic` with `data` on the first change to a slice after each
    /// [stamp](crate::selector::View::stamp) of it, and perhaps on others. It is
    /// [`observe_stamped`](Self::observe_stamped) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, dirty) = channel();
    /// let _observer =
    ///     store.observe_stamped_with(sender, |sender, _change| sender.send(()).unwrap());
    /// store.view(|view| view.stamp(&store.inputs(&Cart::count)));
    /// store.dispatch(CartAction::add("tea"));
    /// assert!(dirty.try_recv().is_ok());
    /// ```
    pub fn observe_stamped_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnMut(&mut T, &Change<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        self.add_change_observer(data, true, logic)
    }

    /// Adds an observer of changes. A `sparse` one needs to hear only of a slice's first change
    /// after each stamp.
    fn add_change_observer<T: MaybeSend<M>>(
        &self,
        data: T,
        sparse: bool,
        mut logic: impl FnMut(&mut T, &Change<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        let callback = data.__bind_mut::<OnChange>(move |data, change| {
            let (view, travelled_from) = (change.view.typed(), change.travelled_from.map(downcast));
            logic(data, &Change { view, touched: change.touched, travelled_from });
        });
        self.add_observer(|list, ticket| list.add_for_changes(ticket, sparse, callback))
    }

    fn add_observer(
        &self,
        add: impl FnOnce(&mut Observers<M>, Ticket<M>),
    ) -> SubscriptionHandle<M> {
        let (ticket, engine) = (Ticket::new(), self.engine());
        let mut core = engine.lock.write();
        add(&mut core.records.observers, ticket.clone());
        engine.parts.slots.track_all();
        drop(core);
        self.hook_subscription(ticket, sweep_observers)
    }
}

/// Removes the cancelled observers. That needs the write lock, so it is deferred in case the
/// subscription was dropped while this thread holds the store.
fn sweep_observers<M: Mode>(engine: &Engine<'_, M>) {
    engine.defer(engine.work(M::admit(()), |_, engine, _| {
        let cancelled = engine.lock.write().records.observers.take_cancelled();
        drop(cancelled);
    }));
}
