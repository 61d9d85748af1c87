//! The past and future states of an undoable slice. Each is kept as a snapshot, or as the actions
//! that lead to it from the state before.

use super::runs::{Runs, SeenRuns};
use crate::sync::Arc;
use crate::{RequestId, Slice};
use alloc::{collections::VecDeque, vec::Vec};
use core::mem;

/// One state of the history: a copy of it, or the actions that lead to it from the state before.
#[derive(Clone)]
pub(super) enum State<S, A> {
    Snapshot(Arc<S>, SeenRuns),
    Actions(Vec<A>),
}

type StateOf<S> = State<S, <S as Slice>::Action>;

/// The states before and after the present one. The oldest state is always a snapshot, unless it is
/// the present.
pub(super) struct History<S: Slice> {
    past: VecDeque<StateOf<S>>,
    /// How to rebuild the present after a move away from it. `None` means that a snapshot is
    /// needed, which is taken as late as possible, by [`leave`](Self::leave).
    current: Option<StateOf<S>>,
    /// The steps that can be redone, with the nearest one last.
    future: Vec<StateOf<S>>,
    /// Which runs the present has seen start. A step that is kept as actions needs no such record,
    /// since it has seen the same runs start as the step before it.
    pub(super) runs: Runs,
}

/// What [`History::begin`] set aside. If a panic drops it, the history is still consistent.
pub(super) enum Edit<S: Slice> {
    NewStep { future: Vec<StateOf<S>> },
    SameStep { current: Option<StateOf<S>> },
}

impl<S: Slice> History<S> {
    pub(super) fn new() -> Self {
        Self { past: VecDeque::new(), current: None, future: Vec::new(), runs: Runs::default() }
    }

    /// A history for the same present, with nothing to undo or redo.
    pub(super) fn cleared(&self) -> Self {
        Self { runs: self.runs.clone(), ..Self::new() }
    }

    pub(super) fn past_len(&self) -> usize {
        self.past.len()
    }

    pub(super) fn future_len(&self) -> usize {
        self.future.len()
    }
}

impl<S: Slice<Action: Clone> + Clone> History<S> {
    /// Prepares for a change to the present, which `joins` the current step or else makes a new
    /// one. Call [`accept`](Self::accept) or [`cancel`](Self::cancel) after the change.
    pub(super) fn begin(&mut self, present: &S, joins: bool) -> Edit<S> {
        if !joins {
            let current = self.leave(present);
            self.past.push_back(current);
            return Edit::NewStep { future: mem::take(&mut self.future) };
        }
        // A next step that is kept as actions depends on the present as it is now. The present is
        // about to change, so that step becomes a snapshot.
        if let Some(next @ State::Actions(_)) = self.future.last_mut() {
            *next =
                State::Snapshot(Arc::new(next.follow(present.clone())), self.runs.started.clone());
        }
        Edit::SameStep { current: self.current.take() }
    }

    pub(super) fn cancel(&mut self, edit: Edit<S>) {
        match edit {
            Edit::NewStep { future } => {
                (self.current, self.future) = (self.past.pop_back(), future)
            }
            Edit::SameStep { current } => self.current = current,
        }
    }

    /// Completes an edit that took effect. `action` is the one that made the change, or `None` if
    /// replaying it might not make that change again.
    pub(super) fn accept(
        &mut self,
        edit: Edit<S>,
        action: Option<S::Action>,
        limit: usize,
        replay_limit: usize,
    ) {
        while self.past.len() > limit {
            self.forget_oldest();
        }
        let earlier = match edit {
            Edit::NewStep { .. } => Some(Vec::new()),
            Edit::SameStep { current: Some(State::Actions(actions)) } => Some(actions),
            Edit::SameStep { .. } => None,
        };
        self.current = earlier.zip(action).and_then(|(mut actions, action)| {
            actions.push(action);
            let replayed = self.past.iter().rev().map_while(State::action_count).sum::<usize>()
                + actions.len();
            (!self.past.is_empty() && replayed <= replay_limit).then_some(State::Actions(actions))
        });
    }

    /// Moves forward by `steps`, or back if that is negative. Returns `false`, and changes nothing,
    /// if the history does not reach that far.
    pub(super) fn jump(&mut self, present: &mut S, steps: isize) -> bool {
        #[cfg(feature = "persist")]
        crate::internal::rewinds::note();
        let distance = steps.unsigned_abs();
        if distance > if steps < 0 { self.past.len() } else { self.future.len() } {
            return false;
        }
        let mut current = self.leave(present);
        if steps < 0 {
            let arriving = self.past.drain(self.past.len() - distance..).rev();
            self.future.extend(arriving.map(|step| mem::replace(&mut current, step)));
        } else {
            let arriving = self.future.drain(self.future.len() - distance..).rev();
            self.past.extend(arriving.map(|step| mem::replace(&mut current, step)));
        }
        match current {
            State::Snapshot(state, runs) => {
                (*present, self.runs.started) = (Arc::unwrap_or_clone(state), runs)
            }
            actions => {
                let (before, runs) = self.newest_past_state();
                (*present, self.runs.started) = (actions.follow(before), runs);
                self.current = Some(actions);
            }
        }
        true
    }

    /// Notes that a run has ended, and calls `settle` on each stored state that has seen it start.
    pub(super) fn close_run(
        &mut self,
        run: &RequestId,
        present: &S,
        settle: Option<impl FnMut(&mut S)>,
    ) {
        let (Some(number), Some(mut settle)) = (self.runs.end(run), settle) else { return };
        // Actions that were reduced while the run was open may do something else once it has ended.
        // So their steps become snapshots first.
        if take_snapshots(self.past.iter_mut(), None, number).is_some() {
            self.current = None;
        }
        let started = &self.runs.started;
        let follows_present = matches!(self.future.last(), Some(State::Actions(_)));
        let before = (follows_present && started.contains(number))
            .then(|| (Arc::new(present.clone()), started.clone()));
        take_snapshots(self.future.iter_mut().rev(), before, number);

        for step in self.past.iter_mut().chain(&mut self.current).chain(&mut self.future) {
            if let State::Snapshot(state, started) = step
                && started.contains(number)
            {
                settle(Arc::make_mut(state));
            }
        }
    }

    /// Returns the present in the form in which the history will keep it.
    fn leave(&mut self, present: &S) -> StateOf<S> {
        self.current.take().unwrap_or_else(|| {
            State::Snapshot(Arc::new(present.clone()), self.runs.started.clone())
        })
    }

    fn newest_past_state(&self) -> (S, SeenRuns) {
        let mut snapshots = self
            .past
            .iter()
            .enumerate()
            .filter_map(|(index, step)| Some((index, step.snapshot()?)));
        let (index, (state, runs)) = snapshots.next_back().expect("the oldest state is a snapshot");
        (
            self.past.range(index + 1..).fold(state.clone(), |state, step| step.follow(state)),
            runs.clone(),
        )
    }

    /// Drops the oldest step. If the next is kept as actions, they are applied to the dropped
    /// snapshot, so a full history costs no clone.
    fn forget_oldest(&mut self) {
        if let (Some(State::Snapshot(oldest, runs)), Some(next @ State::Actions(_))) =
            (self.past.pop_front(), self.past.front_mut())
        {
            *next = State::Snapshot(Arc::new(next.follow(Arc::unwrap_or_clone(oldest))), runs);
        }
    }
}

/// Makes a snapshot of each of the `steps` in which the run with this `number` has started.
/// `before` is the state before the first step, if the run has started in it. Returns the state of
/// the last step, if the run has started in that.
fn take_snapshots<'a, S: Slice<Action: Clone> + Clone>(
    steps: impl Iterator<Item = &'a mut StateOf<S>>,
    mut before: Option<(Arc<S>, SeenRuns)>,
    number: u64,
) -> Option<(Arc<S>, SeenRuns)> {
    for step in steps {
        if let (State::Actions(_), Some((state, started))) = (&*step, &before) {
            *step = State::Snapshot(Arc::new(step.follow(S::clone(state))), started.clone());
        }
        if let State::Snapshot(state, started) = step {
            before = started.contains(number).then(|| (state.clone(), started.clone()));
        }
    }
    before
}

impl<S: Slice<Action: Clone> + Clone> StateOf<S> {
    fn snapshot(&self) -> Option<(&S, &SeenRuns)> {
        if let Self::Snapshot(state, runs) = self { Some((state, runs)) } else { None }
    }

    fn action_count(&self) -> Option<usize> {
        if let Self::Actions(actions) = self { Some(actions.len()) } else { None }
    }

    /// Returns this step's state, given the `state` of the step before it.
    fn follow(&self, mut state: S) -> S {
        match self {
            Self::Snapshot(snapshot, _) => state.clone_from(snapshot),
            // Each action was accepted before, so a deterministic reducer accepts it again.
            Self::Actions(actions) => {
                actions.iter().for_each(|action| _ = state.reduce(action.clone()))
            }
        }
        state
    }
}

impl<S: Slice<Action: Clone> + Clone> Clone for History<S> {
    fn clone(&self) -> Self {
        Self {
            past: self.past.clone(),
            current: self.current.clone(),
            future: self.future.clone(),
            runs: self.runs.clone(),
        }
    }
}
