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

    /// [`observe`](Self::observe), for [generic code](crate::store#code-that-is-generic-over-the-mode).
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

    /// Like [`observe`](Self::observe), without the state. The observer gets each commit's
    /// [cause](Commit::cause), and whether [more](Commit::has_more) of the same transaction follow.
    ///
    /// It suits a log of actions, since a transaction of any length copies no state for it.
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

    /// [`observe_actions`](Self::observe_actions), for [generic code](crate::store#code-that-is-generic-over-the-mode).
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

    /// Adds an observer that learns which slices changed, and not the action. Nothing is cloned
    /// for it, and a whole transaction is one change. It runs under the store's lock too.
    pub fn observe_changes<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Change<'_, S>) + MaybeSend<M>,
    {
        self.observe_changes_with(observer, |observer, change| observer(change))
    }

    /// Like [`observe_changes`](Self::observe_changes), at no cost to most dispatches: it may miss
    /// any action but the first to touch a slice after each [stamp](crate::selector::View::stamp) of it.
    pub fn observe_stamped<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Change<'_, S>) + MaybeSend<M>,
    {
        self.observe_stamped_with(observer, |observer, change| observer(change))
    }

    /// [`observe_changes`](Self::observe_changes), for [generic code](crate::store#code-that-is-generic-over-the-mode).
    pub fn observe_changes_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnMut(&mut T, &Change<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        self.add_change_observer(data, false, logic)
    }

    /// [`observe_stamped`](Self::observe_stamped), for [generic code](crate::store#code-that-is-generic-over-the-mode).
    pub fn observe_stamped_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnMut(&mut T, &Change<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        self.add_change_observer(data, true, logic)
    }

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

fn sweep_observers<M: Mode>(engine: &Engine<'_, M>) {
    engine.defer(engine.work(M::admit(()), |_, engine, _| {
        let cancelled = engine.lock.write().records.observers.take_cancelled();
        drop(cancelled);
    }));
}
