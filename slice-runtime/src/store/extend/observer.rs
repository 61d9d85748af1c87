//! Observers run under the state's lock, which is what gives them one gapless order.

use crate::Slice;
use crate::selector::View;
use crate::store::handle::Core;
use crate::store::mode::callback::{BoxFnMut, CallMut, MaybeSend, MaybeSync, Signature};
use crate::store::mode::{Mode, Mutex, Primitives, StateLock};
use crate::store::panics::Panics;
use crate::store::subscription::Ticket;
use crate::store::{Cause, Change, Commit, StoreHandle, SubscriptionHandle, WeakHandle};
use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;

struct OnCommit<S>(PhantomData<S>);

impl<S: Slice> Signature for OnCommit<S> {
    type Args<'a> = Commit<'a, S>;
    type Output = ();
}

struct OnChange<S>(PhantomData<S>);

impl<S: Slice> Signature for OnChange<S> {
    type Args<'a> = &'a Change<'a, S>;
    type Output = ();
}

struct Observer<M: Mode, G: Signature> {
    ticket: Ticket<M>,
    /// Whether it may miss changes, and so leaves slots quiet.
    sparse: bool,
    /// Never locked, only reached through the state's write lock. The mutex lets a callback that
    /// is not `Sync` sit beside the state, which readers share.
    callback: M::Mutex<BoxFnMut<M, G>>,
}

pub(in crate::store) struct Observers<S: Slice, M: Mode> {
    commits: Vec<Observer<M, OnCommit<S>>>,
    changes: Vec<Observer<M, OnChange<S>>>,
    /// Set while there are commit observers, which alone need actions to be `Clone`.
    copier: Option<Copier<S::Action, M>>,
    count: u64,
}

struct Copier<A, M: Mode> {
    clone: fn(&A) -> A,
    clone_erased: fn(&A) -> ErasedAction<M>,
}

/// An action kept beside the state. Its own type there would make every `Store` ask for actions
/// that are `Send + Sync`.
pub(in crate::store) type ErasedAction<M> = <M as Primitives>::Mutex<Box<<M as Primitives>::Any>>;

#[inline]
fn tell<'a, M: Mode, G: Signature>(
    observers: &mut [Observer<M, G>],
    args: impl Fn() -> G::Args<'a>,
    panics: &mut Panics,
) {
    for observer in observers.iter_mut().filter(|observer| observer.ticket.is_active()) {
        panics.catch(|| observer.callback.get_mut().call(args()));
    }
}

impl<S: Slice, M: Mode> Observers<S, M> {
    pub(in crate::store) fn new() -> Self {
        Self { commits: Vec::new(), changes: Vec::new(), copier: None, count: 0 }
    }

    #[inline]
    pub(in crate::store) fn allow_quiet(&self) -> bool {
        self.commits.is_empty() && self.changes.iter().all(|observer| observer.sparse)
    }

    /// A copy of the action for the commit observers, if there are any.
    #[inline]
    pub(in crate::store) fn copy(&self, action: &S::Action) -> Option<S::Action> {
        self.copier.as_ref().map(|copier| (copier.clone)(action))
    }

    pub(in crate::store) fn tell_commit(
        &mut self,
        cause: Cause<&S::Action>,
        state: &S,
        panics: &mut Panics,
    ) {
        self.count += 1;
        let number = self.count;
        tell(&mut self.commits, || Commit { number, cause, state }, panics);
    }
}

impl<S: Slice, M: Mode> Core<S, M> {
    /// Tells the commit observers of the current state, or keeps it until the transaction ends.
    pub(in crate::store) fn record(&mut self, mut cause: Cause<&S::Action>, panics: &mut Panics) {
        let Some(Copier { clone_erased, .. }) = self.observers.copier else {
            return;
        };
        match &mut self.transaction {
            Some(pending) => {
                _ = panics
                    .catch(|| pending.keep(cause.map(|action| clone_erased(action)), &self.state))
            }
            None => self.observers.tell_commit(cause, &self.state, panics),
        }
    }
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Says whether one of them took a stamp, which has to keep its slots from going quiet.
    #[inline(always)]
    pub(in crate::store) fn tell_change_observers(
        &self,
        core: &mut Core<S, M>,
        travelled_from: Option<&S>,
        panics: &mut Panics,
    ) -> bool {
        let touched = core.touched.recent();
        if core.observers.changes.is_empty() || touched.is_empty() {
            return false;
        }
        let clock = self.inner.clock(&core.touched);
        let change = Change { view: View::new(&core.state, &clock), touched, travelled_from };
        tell(&mut core.observers.changes, || &change, panics);
        clock.was_read.get()
    }
}

impl<S: Slice, M: Mode> StoreHandle<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Adds a commit observer. It sees exactly the actions that took effect, in the order they
    /// did, each with the state after it.
    ///
    /// It runs under the store's lock: keep it short, and do not use the store from it. Each
    /// action is cloned once for all observers. Those of a transaction arrive when it commits,
    /// which costs a clone of the state per action.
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

    pub(crate) fn observe_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl Fn(&mut T, Commit<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        S::Action: Clone + MaybeSend<M>,
    {
        let callback = Mutex::new(data.__bind_mut::<OnCommit<S>>(logic));
        self.add_observer(|observers, ticket| {
            let clone_erased = |action: &S::Action| Mutex::new(action.clone().__into_any());
            observers.copier = Some(Copier { clone: Clone::clone, clone_erased });
            observers.commits.push(Observer { ticket, sparse: false, callback });
        })
    }

    /// Adds an observer that learns which slices changed, and not the action. Nothing is cloned
    /// for it, and a whole transaction is one change. It runs under the store's lock too.
    pub fn observe_changes<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Change<'_, S>) + MaybeSend<M>,
    {
        self.observe_changes_with(observer, false, |observer, change| observer(change))
    }

    /// Like [`observe_changes`](Self::observe_changes), at no cost to most dispatches: it may miss
    /// any action but the first to touch a slice after each [`View::stamp`] of that slice.
    pub fn observe_stamped<F>(&self, observer: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Change<'_, S>) + MaybeSend<M>,
    {
        self.observe_changes_with(observer, true, |observer, change| observer(change))
    }

    pub(crate) fn observe_changes_with<T: MaybeSend<M>>(
        &self,
        data: T,
        sparse: bool,
        logic: impl Fn(&mut T, &Change<'_, S>) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        let callback =
            Mutex::new(data.__bind_mut::<OnChange<S>>(move |data, change| logic(data, change)));
        self.add_observer(|observers, ticket| {
            observers.changes.push(Observer { ticket, sparse, callback })
        })
    }

    fn add_observer(
        &self,
        add: impl FnOnce(&mut Observers<S, M>, Ticket<M>),
    ) -> SubscriptionHandle<M> {
        let ticket = Ticket::new();
        let mut core = self.inner.core.write();
        add(&mut core.observers, ticket.clone());
        self.inner.slots.alert_all();
        drop(core);
        SubscriptionHandle::new(self, ticket, |store, _| store.defer_fn(Self::sweep_observers))
    }

    fn sweep_observers(&self) {
        let mut core = self.inner.core.write();
        let observers = &mut core.observers;
        let commits = Vec::from_iter(
            observers.commits.extract_if(.., |observer| !observer.ticket.is_active()),
        );
        let changes = Vec::from_iter(
            observers.changes.extract_if(.., |observer| !observer.ticket.is_active()),
        );
        if observers.commits.is_empty() {
            observers.copier = None;
        }
        drop(core);
        drop((commits, changes));
    }
}
