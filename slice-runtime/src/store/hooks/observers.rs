//! The observers of a store. They run under the state's lock, which gives them one gapless order.

use super::commit::{Cause, Change, Commit};
use crate::Slice;
use crate::store::backups::Backups;
use crate::store::mode::boxed::{BoxFnMut, CallMut, MaybeSend, Signature};
use crate::store::mode::{Mode, Mutex, Primitives};
use crate::store::panics::Panics;
use crate::store::ticket::Ticket;
use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;

pub(super) struct OnCommit<S>(PhantomData<S>);

impl<S: Slice> Signature for OnCommit<S> {
    type Args<'a> = Commit<'a, S>;
    type Output = ();
}

pub(super) struct OnChange<S>(PhantomData<S>);

impl<S: Slice> Signature for OnChange<S> {
    type Args<'a> = &'a Change<'a, S>;
    type Output = ();
}

struct Observer<M: Mode, G: Signature> {
    ticket: Ticket<M>,
    /// Whether it may miss changes, as one from `observe_stamped` may.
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
type ErasedAction<M> = <M as Primitives>::Mutex<Box<<M as Primitives>::Any>>;

/// The commits of an open transaction, which observers see only if it succeeds.
pub(in crate::store) struct Pending<S: Slice, M: Mode> {
    pub(in crate::store) backups: Backups<S, M>,
    /// With each, how many backups there were.
    pub(in crate::store) commits: Vec<(Cause<ErasedAction<M>>, usize)>,
}

impl<S: Slice, M: Mode> Pending<S, M> {
    /// Call before the state changes. The state after each commit has to be reachable again.
    #[cold]
    pub(in crate::store) fn back_up(&mut self, state: &S, action: Option<&S::Action>) {
        self.backups.take(state, action, !self.commits.is_empty());
    }
}

impl<S: Slice, M: Mode> Observers<S, M> {
    pub(in crate::store) fn new() -> Self {
        Self { commits: Vec::new(), changes: Vec::new(), copier: None, count: 0 }
    }

    pub(super) fn add_for_commits(&mut self, ticket: Ticket<M>, callback: BoxFnMut<M, OnCommit<S>>)
    where
        S::Action: Clone + MaybeSend<M>,
    {
        let clone_erased = |action: &S::Action| Mutex::new(action.clone().__into_any());
        self.copier = Some(Copier { clone: Clone::clone, clone_erased });
        self.commits.push(Observer { ticket, sparse: false, callback: Mutex::new(callback) });
    }

    pub(super) fn add_for_changes(
        &mut self,
        ticket: Ticket<M>,
        sparse: bool,
        callback: BoxFnMut<M, OnChange<S>>,
    ) {
        self.changes.push(Observer { ticket, sparse, callback: Mutex::new(callback) });
    }

    /// The caller drops them with no lock held: they may own other subscriptions.
    pub(super) fn take_cancelled(&mut self) -> impl Sized + use<S, M> {
        let commits =
            Vec::from_iter(self.commits.extract_if(.., |observer| !observer.ticket.is_active()));
        let changes =
            Vec::from_iter(self.changes.extract_if(.., |observer| !observer.ticket.is_active()));
        self.copier.take_if(|_| self.commits.is_empty());
        (commits, changes)
    }

    #[inline]
    pub(in crate::store) fn need_every_action(&self) -> bool {
        !self.commits.is_empty() || self.changes.iter().any(|observer| !observer.sparse)
    }

    #[inline]
    pub(in crate::store) fn want_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    /// A copy of the action for the commit observers, if there are any.
    #[inline]
    pub(in crate::store) fn copy(&self, action: &S::Action) -> Option<S::Action> {
        self.copier.as_ref().map(|copier| (copier.clone)(action))
    }

    /// Tells the commit observers of a step, or keeps it until the `transaction` ends.
    pub(in crate::store) fn record(
        &mut self,
        mut cause: Cause<&S::Action>,
        state: &S,
        transaction: Option<&mut Pending<S, M>>,
        panics: &mut Panics,
    ) {
        let Some(Copier { clone_erased, .. }) = self.copier else {
            return;
        };
        let Some(Pending { backups, commits }) = transaction else {
            return self.tell_commit(cause, state, false, panics);
        };
        panics.catch(|| commits.push((cause.map(|action| clone_erased(action)), backups.len())));
    }

    /// Tells the commit observers of a transaction that has succeeded. It takes `state` back to the
    /// first commit, and then through each.
    pub(in crate::store) fn tell_pending(
        &mut self,
        transaction: &mut Pending<S, M>,
        state: &mut S,
        panics: &mut Panics,
    ) {
        let Pending { backups, commits } = transaction;
        let mut reached = commits.first().map_or(backups.len(), |first| first.1);
        (reached..backups.len()).rev().for_each(|index| backups.swap(index, state));
        for (left, (cause, backed_up)) in (0..commits.len()).rev().zip(commits) {
            (core::mem::replace(&mut reached, *backed_up)..*backed_up)
                .for_each(|index| backups.swap(index, state));
            let cause = cause.map(|action| {
                M::as_any(action.get_mut()).downcast_ref().expect("only actions are kept")
            });
            self.tell_commit(cause, state, left > 0, panics);
        }
        (reached..backups.len()).for_each(|index| backups.swap(index, state));
    }

    fn tell_commit(
        &mut self,
        cause: Cause<&S::Action>,
        state: &S,
        has_more: bool,
        panics: &mut Panics,
    ) {
        self.count += 1;
        let number = self.count;
        tell(&mut self.commits, || Commit { number, cause, state, has_more }, panics);
    }

    #[inline]
    pub(in crate::store) fn tell_change(&mut self, change: &Change<'_, S>, panics: &mut Panics) {
        tell(&mut self.changes, || change, panics);
    }
}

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
