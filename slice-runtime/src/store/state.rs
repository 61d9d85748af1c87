//! What the state's lock guards.

use super::hooks::commit::{Cause, Change};
use super::hooks::followers::Followers;
use super::hooks::observers::{Observers, Pending};
use super::mode::{Mode, Primitives, StateLock};
use super::panics::Panics;
use super::slots::Slots;
use crate::Slice;
use crate::selector::View;
use crate::tree::touch::Touched;

pub(super) struct Core<S: Slice, M: Mode> {
    pub(super) state: S,
    pub(super) touched: Touched,
    pub(super) observers: Observers<S, M>,
    pub(super) followers: Followers<M>,
    pub(super) transaction: Option<Pending<S, M>>,
    /// The real state, while `state` is a preview.
    pub(super) present: Option<S>,
    /// Changes were queued in the middle of this write, and its end has to deliver them.
    pub(super) held_changes: bool,
}

/// The write lock on the state.
pub(super) type Locked<'a, S, M> =
    <<M as Primitives>::Lock<Core<S, M>> as StateLock<Core<S, M>>>::Write<'a>;

impl<S: Slice, M: Mode> Core<S, M> {
    pub(super) fn new(state: S) -> Self {
        Self {
            state,
            touched: Touched::new(S::__SLOTS),
            observers: Observers::new(),
            followers: Followers::new(),
            transaction: None,
            present: None,
            held_changes: false,
        }
    }

    /// Tells the commit observers of the current state, or keeps it until the transaction ends.
    pub(super) fn record(&mut self, cause: Cause<&S::Action>, panics: &mut Panics) {
        self.observers.record(cause, &self.state, self.transaction.as_mut(), panics);
    }

    /// Says whether one of them took a stamp, which the next action has to put out of date.
    #[inline(always)]
    pub(super) fn tell_change_observers(
        &mut self,
        slots: &Slots<M>,
        travelled_from: Option<&S>,
        panics: &mut Panics,
    ) -> bool {
        let touched = self.touched.recent();
        if !self.observers.want_changes() || touched.is_empty() {
            return false;
        }
        let clock = slots.clock(&self.touched);
        let change = Change { view: View::new(&self.state, &clock), touched, travelled_from };
        self.observers.tell_change(&change, panics);
        clock.was_read.get()
    }
}
