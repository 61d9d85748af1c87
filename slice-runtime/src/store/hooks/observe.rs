use super::observers::{Observers, OnChange, OnCommit};
use crate::Slice;
use crate::store::mode::{Mode, StateLock};
use crate::store::ticket::Ticket;
use crate::store::{
    Change, Commit, MaybeSend, MaybeSync, StoreHandle, SubscriptionHandle, WeakHandle,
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
    /// which costs a clone of the slices that each action touches.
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
        logic: impl FnMut(&mut T, Commit<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        S::Action: Clone + MaybeSend<M>,
    {
        let callback = data.__bind_mut::<OnCommit<S>>(logic);
        self.add_observer(|observers, ticket| observers.add_for_commits(ticket, callback))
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
        let callback = data.__bind_mut::<OnChange<S>>(move |data, change| logic(data, change));
        self.add_observer(|observers, ticket| observers.add_for_changes(ticket, sparse, callback))
    }

    fn add_observer(
        &self,
        add: impl FnOnce(&mut Observers<S, M>, Ticket<M>),
    ) -> SubscriptionHandle<M> {
        let ticket = Ticket::new();
        let mut core = self.inner.core.write();
        add(&mut core.observers, ticket.clone());
        self.inner.slots.track_all();
        drop(core);
        SubscriptionHandle::new(self, ticket, |store, _| store.defer_fn(Self::sweep_observers))
    }

    fn sweep_observers(&self) {
        let cancelled = self.inner.core.write().observers.take_cancelled();
        drop(cancelled);
    }
}
