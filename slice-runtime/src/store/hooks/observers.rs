//! The observers of a store. They run under the state's lock, so they see every change in the order
//! in which it happened.

use super::{commit::Cause, ticket::Ticket};
use crate::erased::{downcast, downcast_mut};
use crate::selector::view::AnyView;
use crate::store::engine::Core;
use crate::store::mode::boxed::{BoxFnMut, CallMut, MaybeSend, Signature};
use crate::store::mode::{Mode, Mutex};
use crate::store::root::{AnyRoot, Parcel};
use crate::store::{panics::Panics, slots::Slots};
use alloc::vec::Vec;
use core::any::Any;

/// A [`Commit`](super::commit::Commit) whose state and action types are erased.
pub(super) struct AnyCommit<'a> {
    pub(super) number: u64,
    pub(super) cause: Cause<&'a dyn Any>,
    pub(super) state: &'a dyn Any,
    pub(super) has_more: bool,
}

pub(super) struct OnCommit;

impl Signature for OnCommit {
    type Args<'a> = &'a AnyCommit<'a>;
    type Output = ();
}

/// A [`Change`](super::commit::Change) whose state type is erased.
pub(super) struct AnyChange<'a> {
    pub(super) view: AnyView<'a>,
    pub(super) touched: &'a [usize],
    pub(super) travelled_from: Option<&'a dyn Any>,
}

pub(super) struct OnChange;

impl Signature for OnChange {
    type Args<'a> = &'a AnyChange<'a>;
    type Output = ();
}

struct Observer<M: Mode, G: Signature> {
    ticket: Ticket<M>,
    /// For an observer of commits, whether it reads the state. For an observer of changes, whether
    /// it must see every change, and not only the first after a stamp.
    is_thorough: bool,
    /// The mutex is never locked, since the callback is only reached through the state's write
    /// lock. It is there to let a callback that is not `Sync` sit beside the state, which readers
    /// share.
    callback: M::Mutex<BoxFnMut<M, G>>,
}

/// Copies the actions of one root. It is made when a commit observer is added, so that only a store
/// with such an observer needs its actions to be `Clone`.
pub(super) struct ActionCopier<M: Mode> {
    /// Puts a clone of a [`Parcel`]'s action in that parcel.
    keep: fn(&mut dyn Any),
    /// Borrows the clone that `keep` has put in a parcel.
    kept: fn(&dyn Any) -> Option<&dyn Any>,
    /// Clones an action into a box, to hold until a transaction ends.
    boxed: fn(&dyn Any) -> M::Any,
}

impl<M: Mode> ActionCopier<M> {
    pub(super) fn new<A: Clone + MaybeSend<M>>() -> Self {
        Self {
            keep: |parcel| {
                let parcel = downcast_mut::<Parcel<A>>(parcel);
                parcel.copy = Some(parcel.action().clone());
            },
            kept: |parcel| Some(downcast::<Parcel<A>>(parcel).copy.as_ref()?),
            boxed: |action| downcast::<A>(action).clone().__into_any(),
        }
    }
}

/// A commit of an open transaction. The observers see it only if the transaction succeeds.
pub(in crate::store) struct HeldCommit<M: Mode> {
    cause: Cause<M::Mutex<M::Any>>,
    /// How many backups the transaction had at this commit, by which the state after it can be
    /// restored. It is `None` if no observer wanted that state.
    backups: Option<usize>,
}

pub(in crate::store) struct Observers<M: Mode> {
    of_commits: Vec<Observer<M, OnCommit>>,
    of_changes: Vec<Observer<M, OnChange>>,
    /// Set while there are commit observers.
    copier: Option<ActionCopier<M>>,
    /// The number of the last commit that the observers were told of.
    count: u64,
    /// The commits of the open transaction, oldest first.
    pub(in crate::store) held: Vec<HeldCommit<M>>,
    /// Whether an observer wants the state after some held commit. Each later action then has to
    /// copy its slices again.
    pub(in crate::store) holds_states: bool,
    /// How many backups the open transaction had once it had backed up for its latest change.
    backups: usize,
}

impl<M: Mode> Observers<M> {
    pub(in crate::store) fn new() -> Self {
        Self {
            of_commits: Vec::new(),
            of_changes: Vec::new(),
            copier: None,
            count: 0,
            held: Vec::new(),
            holds_states: false,
            backups: 0,
        }
    }

    pub(super) fn add_for_commits(
        &mut self,
        ticket: Ticket<M>,
        reads_state: bool,
        callback: BoxFnMut<M, OnCommit>,
        copier: ActionCopier<M>,
    ) {
        self.copier = Some(copier);
        let callback = Mutex::new(callback);
        self.of_commits.push(Observer { ticket, is_thorough: reads_state, callback });
    }

    pub(super) fn add_for_changes(
        &mut self,
        ticket: Ticket<M>,
        sparse: bool,
        callback: BoxFnMut<M, OnChange>,
    ) {
        let callback = Mutex::new(callback);
        self.of_changes.push(Observer { ticket, is_thorough: !sparse, callback });
    }

    /// Removes the cancelled observers. The caller has to drop them with no lock held, since they
    /// may own other subscriptions.
    pub(super) fn take_cancelled(&mut self) -> impl Sized + use<M> {
        let of_commits = self.of_commits.extract_if(.., |observer| !observer.ticket.is_active());
        let of_changes = self.of_changes.extract_if(.., |observer| !observer.ticket.is_active());
        let cancelled = (Vec::from_iter(of_commits), Vec::from_iter(of_changes));
        if self.of_commits.is_empty() {
            self.copier = None;
        }
        cancelled
    }

    /// Whether an observer has to hear of every action, so that no slot may stop being tracked.
    #[inline]
    pub(in crate::store) fn need_every_action(&self) -> bool {
        !self.of_commits.is_empty() || self.of_changes.iter().any(|observer| observer.is_thorough)
    }

    /// Puts a copy of the action in its parcel, if there are commit observers.
    #[inline]
    pub(in crate::store) fn keep_copy(&self, parcel: &mut dyn Any) {
        if let Some(copier) = &self.copier {
            (copier.keep)(parcel);
        }
    }

    /// Tells the commit observers of a transaction that has succeeded. Before each commit whose
    /// state is wanted, `reach` takes the root to where the transaction had that many backups.
    pub(in crate::store) fn tell_held(
        &mut self,
        held: &mut [HeldCommit<M>],
        root: &mut dyn AnyRoot,
        reach: &mut dyn FnMut(&mut dyn AnyRoot, usize),
        panics: &mut Panics,
    ) {
        for (left, HeldCommit { cause, backups }) in (0..held.len()).rev().zip(held) {
            if let Some(backups) = *backups {
                reach(root, backups);
            }
            let cause = cause.as_mut().map(|action| &*M::as_any(action.get_mut()));
            self.tell_commit(cause, root.state(), backups.is_some(), left > 0, panics);
        }
    }

    /// Tells the commit observers of one commit. If `state` is not the state after that commit,
    /// `is_state_right` is false, and the observers that read the state are skipped.
    fn tell_commit(
        &mut self,
        cause: Cause<&dyn Any>,
        state: &dyn Any,
        is_state_right: bool,
        has_more: bool,
        panics: &mut Panics,
    ) {
        self.count += 1;
        let commit = AnyCommit { number: self.count, cause, state, has_more };
        for observer in &mut self.of_commits {
            // An observer that reads the state finds it wrong only if it was added after this
            // commit.
            if observer.ticket.is_active() && (is_state_right || !observer.is_thorough) {
                panics.catch(|| observer.callback.get_mut().call(&commit));
            }
        }
    }
}

impl<M: Mode> Core<M> {
    /// Has the open transaction copy what the action in `parcel` may change, or with `None` the
    /// whole state. Call it before the change.
    #[cold]
    pub(in crate::store) fn back_up(&mut self, parcel: Option<&dyn Any>) {
        let observers = &mut self.records.observers;
        observers.backups = self.root.back_up(parcel, observers.holds_states);
    }

    /// Tells the commit observers of a change that has just been made. In a transaction, it holds
    /// the commit until that ends. For an action, `cause` holds the action's parcel.
    #[inline]
    pub(in crate::store) fn record(&mut self, cause: Cause<&dyn Any>, panics: &mut Panics) {
        if self.records.observers.copier.is_some() {
            self.tell_or_hold(cause, panics);
        }
    }

    fn tell_or_hold(&mut self, cause: Cause<&dyn Any>, panics: &mut Panics) {
        let observers = &mut self.records.observers;
        let Some(ActionCopier { kept, boxed, .. }) = observers.copier else { return };
        let cause = cause.map(|parcel| kept(parcel).expect("it was copied before its reducer ran"));
        if !self.records.is_in_transaction {
            return observers.tell_commit(cause, self.root.state(), true, false, panics);
        }
        let is_state_wanted = observers.of_commits.iter().any(|observer| observer.is_thorough);
        observers.holds_states |= is_state_wanted;
        let backups = is_state_wanted.then_some(observers.backups);
        panics.catch(|| {
            let cause = cause.map(|action| Mutex::new(boxed(action)));
            observers.held.push(HeldCommit { cause, backups });
        });
    }

    /// Tells the observers of changes which slots were touched. Returns whether one of them took a
    /// stamp, in which case those slots must stay tracked, so that the next action puts the stamp
    /// out of date.
    #[inline]
    pub(in crate::store) fn tell_change_observers(
        &mut self,
        slots: &Slots<M>,
        travelled_from: Option<&dyn Any>,
        panics: &mut Panics,
    ) -> bool {
        let (observers, touched) = (&mut self.records.observers, &self.records.touched);
        if observers.of_changes.is_empty() || touched.recent().is_empty() {
            return false;
        }
        let clock = slots.clock(touched);
        let view = AnyView { state: self.root.state(), clock: &clock, offset: 0 };
        let change = AnyChange { view, touched: touched.recent(), travelled_from };
        for observer in &mut observers.of_changes {
            if observer.ticket.is_active() {
                panics.catch(|| observer.callback.get_mut().call(&change));
            }
        }
        clock.was_read.get()
    }
}
