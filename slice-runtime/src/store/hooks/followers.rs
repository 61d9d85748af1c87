//! Work that follows an action at once.

use crate::AnyAction;
use crate::store::mode::Mode;
use crate::store::mode::boxed::{Call, SharedFn, Signature};
use crate::store::ticket::Ticket;
use alloc::vec::Vec;
use core::any::Any;

pub(in crate::store) enum Ask<'a> {
    /// Under the lock, before the reducer: whether to follow this action.
    Matches(AnyAction<'a>),
    /// Unlocked, after it. This is the store's handle.
    Follow(&'a dyn Any),
}

pub(in crate::store) struct Follow;

impl Signature for Follow {
    type Args<'a> = Ask<'a>;
    type Output = bool;
}

pub(in crate::store) struct Follower<M: Mode> {
    pub(in crate::store) ticket: Ticket<M>,
    pub(in crate::store) callback: SharedFn<M, Follow>,
}

impl<M: Mode> Clone for Follower<M> {
    fn clone(&self) -> Self {
        Self { ticket: self.ticket.clone(), callback: self.callback.clone() }
    }
}

/// A cancelled follower stays until a dispatch meets it, so cancelling needs no handle.
pub(in crate::store) struct Followers<M: Mode> {
    of_actions: Vec<Follower<M>>,
    of_removals: Vec<Follower<M>>,
}

impl<M: Mode> Followers<M> {
    pub(in crate::store) fn new() -> Self {
        Self { of_actions: Vec::new(), of_removals: Vec::new() }
    }

    #[inline]
    pub(in crate::store) fn is_empty(&self) -> bool {
        self.of_actions.is_empty() && self.of_removals.is_empty()
    }

    pub(super) fn add(&mut self, follower: Follower<M>, of_removals: bool) {
        if of_removals { &mut self.of_removals } else { &mut self.of_actions }.push(follower);
    }

    pub(super) fn matching(&self, action: AnyAction<'_>) -> Vec<Follower<M>> {
        let active = self.of_actions.iter().filter(|follower| follower.ticket.is_active());
        active.filter(|follower| follower.callback.call(Ask::Matches(action))).cloned().collect()
    }

    pub(super) fn of_removals(&self) -> &[Follower<M>] {
        &self.of_removals
    }

    /// The caller drops them with no lock held. There may be a follower of removals per row of a
    /// table, so that list is only swept when it is about to grow, and from its end.
    pub(super) fn take_cancelled(&mut self) -> Vec<Follower<M>> {
        let is_cancelled = |follower: &mut Follower<M>| !follower.ticket.is_active();
        let mut cancelled = Vec::from_iter(self.of_actions.extract_if(.., is_cancelled));
        let removals = &mut self.of_removals;
        if removals.len() == removals.capacity() {
            cancelled.extend(removals.extract_if(.., is_cancelled));
            removals.reserve(removals.len());
        }
        cancelled.extend(core::iter::from_fn(|| removals.pop_if(is_cancelled)));
        cancelled
    }
}
