//! The app's own record of its recent past. Time travel never trusts a state from the UI, which has
//! been through JavaScript and the redactors.

use super::{Shown, connection};
use crate::store::{Cause, Commit};
use std::{collections::VecDeque, sync::Arc, vec::Vec};

/// The most hidden actions that one row keeps for a replay. The next one gets a row of its own,
/// which holds a snapshot.
const MAX_HIDDEN: usize = 1000;

const PAUSED: &str = "@@PAUSED";

/// What led to a row's state.
#[derive(Clone)]
pub(super) enum Origin<A> {
    Action(A),
    /// A change that cannot be replayed, with its label in the UI. A replay goes on from this row's
    /// own state.
    Opaque(&'static str),
}

/// One row of the UI's list: a change, and the state after it.
#[derive(Clone)]
pub(super) struct TimelineRow<S: Shown> {
    pub(super) id: u64,
    pub(super) origin: Origin<S::Action>,
    pub(super) state: Arc<S>,
    pub(super) timestamp: u64,
    pub(super) skipped: bool,
    /// The reducer refused the action in the last replay.
    pub(super) rejected: bool,
    /// The actions after this row that `hide_actions` keeps out of the list. A replay needs them.
    hidden_after: Vec<S::Action>,
}

/// The rows of the history, oldest first, and the state of the UI's controls.
#[derive(Clone)]
pub(super) struct Timeline<S: Shown> {
    /// There is always at least one row. The first is shown as `@@INIT`, whatever its origin.
    pub(super) rows: VecDeque<TimelineRow<S>>,
    pub(super) next_id: u64,
    /// The index of the row that is being previewed.
    pub(super) cursor: Option<usize>,
    pub(super) paused: bool,
    /// Whether the history has changed other than by new rows, so that the UI needs all of it
    /// again.
    pub(super) rewritten: bool,
    /// The next time travel is the monitor's own, and already part of the history.
    pub(super) expects_travel: bool,
    max_age: usize,
}

impl<S: Shown> Timeline<S> {
    pub(super) fn new(state: S, max_age: usize) -> Self {
        let mut history = Self {
            rows: VecDeque::new(),
            next_id: 0,
            cursor: None,
            paused: false,
            rewritten: true,
            expects_travel: false,
            max_age,
        };
        history.restart(state);
        history
    }

    pub(super) fn restart(&mut self, state: S) {
        self.rows.clear();
        self.next_id = 0;
        self.push(Origin::Opaque("@@INIT"), state);
    }

    pub(super) fn push(&mut self, origin: Origin<S::Action>, state: S) {
        let row = TimelineRow {
            id: self.next_id,
            origin,
            state: Arc::new(state),
            timestamp: connection::now(),
            skipped: false,
            rejected: false,
            hidden_after: Vec::new(),
        };
        self.next_id += 1;
        self.rows.push_back(row);
        if self.rows.len() - 1 > self.max_age {
            self.rows.pop_front();
        }
    }

    /// Adds a commit to the history. `is_hidden` says whether `hide_actions` has picked its action.
    pub(super) fn record(&mut self, commit: &Commit<'_, S>, is_hidden: bool) {
        // Any commit ends the preview that the cursor marks. When the monitor starts a preview, it
        // sets the cursor after this has run.
        self.rewritten |= self.cursor.take().is_some();
        let newest = self.rows.len() - 1;
        let last = &mut self.rows[newest];
        let origin = match commit.cause() {
            Cause::Preview => return,
            Cause::TimeTravel if core::mem::take(&mut self.expects_travel) => return,
            _ if self.paused && matches!(last.origin, Origin::Opaque(PAUSED)) => {
                last.hidden_after.clear();
                last.state = Arc::new(commit.state().clone());
                return;
            }
            _ if self.paused => Origin::Opaque(PAUSED),
            Cause::Action(action) if is_hidden && last.hidden_after.len() < MAX_HIDDEN => {
                return last.hidden_after.push(action.clone());
            }
            Cause::Action(_) if is_hidden => Origin::Opaque("@@HIDDEN"),
            Cause::Action(action) => Origin::Action(action.clone()),
            Cause::Replaced | Cause::TimeTravel => Origin::Opaque("@@REPLACED"),
            Cause::Panicked => Origin::Opaque("@@PANICKED"),
        };
        self.push(origin, commit.state().clone());
    }

    /// Drops the rows before the one with this id, but never the newest.
    pub(super) fn forget_before(&mut self, id: u64) {
        let count = self.rows.iter().take_while(|row| row.id < id).count().min(self.rows.len() - 1);
        self.rows.drain(..count);
        self.cursor = self.cursor.map(|cursor| cursor.saturating_sub(count));
    }

    /// The id that the UI knows a row by.
    pub(super) fn shown_id(&self, index: usize) -> u64 {
        if index == 0 { 0 } else { self.rows[index].id }
    }

    pub(super) fn find(&self, shown_id: u64) -> Option<usize> {
        (0..self.rows.len()).find(|&index| self.shown_id(index) == shown_id)
    }

    /// Recomputes the states of the rows from `index` on, and returns the final state. `index` must
    /// not be 0.
    pub(super) fn replay_from(&mut self, index: usize) -> S {
        let mut state = S::clone(&self.rows[index - 1].state);
        self.rows[index - 1].replay_hidden(&mut state);
        for row in self.rows.range_mut(index..) {
            match &row.origin {
                Origin::Action(action) => {
                    row.rejected = !row.skipped && state.reduce(action.clone()).is_err();
                    row.state = Arc::new(state.clone());
                }
                Origin::Opaque(_) => state.clone_from(&row.state),
            }
            row.replay_hidden(&mut state);
        }
        state
    }

    /// Drops the skipped rows.
    pub(super) fn sweep(&mut self) {
        for row in core::mem::take(&mut self.rows) {
            match self.rows.back_mut() {
                Some(previous) if row.skipped => previous.hidden_after.extend(row.hidden_after),
                _ => self.rows.push_back(row),
            }
        }
    }
}

impl<S: Shown> TimelineRow<S> {
    fn replay_hidden(&self, state: &mut S) {
        self.hidden_after.iter().for_each(|action| _ = state.reduce(action.clone()));
    }
}
