//! A line of states, each kept as a snapshot or as the actions that lead to it from the one before.

use crate::sync::Arc;
use crate::{RequestId, Slice};
use alloc::{collections::VecDeque, vec::Vec};
use core::mem;

#[derive(Clone)]
pub(super) enum Step<S, A> {
    /// A state, and the runs that have started in it and not ended.
    Snapshot(Arc<S>, Vec<RequestId>),
    Actions(Vec<A>),
}

type StepOf<S> = Step<S, <S as Slice>::Action>;

/// The oldest state is always a snapshot, or is the present.
pub(super) struct History<S: Slice> {
    past: VecDeque<StepOf<S>>,
    /// How to get the present back. `None` if only a snapshot will do, which is then taken as late
    /// as possible: when the present is left.
    current: Option<StepOf<S>>,
    /// The next step is last.
    future: Vec<StepOf<S>>,
    /// The runs that have started in the present and not ended. A step of actions has those of the
    /// step before it.
    open_runs: Vec<RequestId>,
}

/// What [`History::begin`] set aside. If a panic drops it, the history is still consistent.
pub(super) enum Edit<S: Slice> {
    NewStep { future: Vec<StepOf<S>> },
    SameStep { current: Option<StepOf<S>> },
}

impl<S: Slice> History<S> {
    pub(super) fn new() -> Self {
        Self { past: VecDeque::new(), current: None, future: Vec::new(), open_runs: Vec::new() }
    }

    /// The same present, with nothing to undo or redo.
    pub(super) fn cleared(&self) -> Self {
        Self { open_runs: self.open_runs.clone(), ..Self::new() }
    }

    /// Call after [`accept`](Self::accept), for a reaction to the start of a run.
    pub(super) fn open_run(&mut self, run: &RequestId) {
        self.open_runs.push(run.clone());
    }

    pub(super) fn past_len(&self) -> usize {
        self.past.len()
    }

    pub(super) fn future_len(&self) -> usize {
        self.future.len()
    }
}

impl<S: Slice<Action: Clone> + Clone> History<S> {
    /// Call before the present changes, and then [`accept`](Self::accept) or
    /// [`cancel`](Self::cancel).
    pub(super) fn begin(&mut self, present: &S, joins: bool) -> Edit<S> {
        if !joins {
            let current = self.leave(present);
            self.past.push_back(current);
            return Edit::NewStep { future: mem::take(&mut self.future) };
        }
        // The next step's actions lead on from the present as it is now.
        if let Some(next @ Step::Actions(_)) = self.future.last_mut() {
            *next = Step::Snapshot(Arc::new(next.follow(present.clone())), self.open_runs.clone());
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

    /// `action` is what made the change, if replaying it would make it again.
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
            Edit::SameStep { current: Some(Step::Actions(actions)) } => Some(actions),
            Edit::SameStep { .. } => None,
        };
        self.current = earlier.zip(action).and_then(|(mut actions, action)| {
            actions.push(action);
            let replayed =
                self.past.iter().rev().map_while(Step::action_count).sum::<usize>() + actions.len();
            (!self.past.is_empty() && replayed <= replay_limit).then_some(Step::Actions(actions))
        });
    }

    /// Moves back or forward. False, with nothing changed, if the history does not reach that far.
    pub(super) fn jump(&mut self, present: &mut S, steps: isize) -> bool {
        #[cfg(feature = "persist")]
        crate::internal::transient::note_rewind();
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
            Step::Snapshot(state, runs) => {
                (*present, self.open_runs) = (Arc::unwrap_or_clone(state), runs)
            }
            actions => {
                let (before, runs) = self.newest_past_state();
                (*present, self.open_runs) = (actions.follow(before), runs);
                self.current = Some(actions);
            }
        }
        true
    }

    /// Has `settle` end a run in each earlier or later state that still has it open.
    pub(super) fn close_run(&mut self, run: &RequestId, mut settle: Option<impl FnMut(&mut S)>) {
        self.open_runs.retain(|open| open != run);
        for step in self.past.iter_mut().chain(&mut self.current).chain(&mut self.future) {
            if let Step::Snapshot(state, runs) = step
                && runs.contains(run)
            {
                runs.retain(|open| open != run);
                settle.iter_mut().for_each(|settle| settle(Arc::make_mut(state)));
            }
        }
    }

    fn leave(&mut self, present: &S) -> StepOf<S> {
        self.current
            .take()
            .unwrap_or_else(|| Step::Snapshot(Arc::new(present.clone()), self.open_runs.clone()))
    }

    fn newest_past_state(&self) -> (S, Vec<RequestId>) {
        let mut snapshots = self
            .past
            .iter()
            .enumerate()
            .filter_map(|(index, step)| Some((index, step.snapshot()?)));
        let (index, (state, runs)) = snapshots.next_back().expect("the oldest state is a snapshot");
        (
            self.past.range(index + 1..).fold(state.clone(), |state, step| step.follow(state)),
            runs.to_vec(),
        )
    }

    /// The oldest snapshot moves on to the next state, so a full history costs no clone.
    fn forget_oldest(&mut self) {
        if let (Some(Step::Snapshot(oldest, runs)), Some(next @ Step::Actions(_))) =
            (self.past.pop_front(), self.past.front_mut())
        {
            *next = Step::Snapshot(Arc::new(next.follow(Arc::unwrap_or_clone(oldest))), runs);
        }
    }
}

impl<S: Slice<Action: Clone> + Clone> StepOf<S> {
    fn snapshot(&self) -> Option<(&S, &[RequestId])> {
        if let Self::Snapshot(state, runs) = self { Some((state, runs)) } else { None }
    }

    fn action_count(&self) -> Option<usize> {
        if let Self::Actions(actions) = self { Some(actions.len()) } else { None }
    }

    /// This step's state, given the one before it.
    fn follow(&self, mut state: S) -> S {
        match self {
            Self::Snapshot(snapshot, _) => state.clone_from(snapshot),
            // Each was accepted before, so a deterministic reducer accepts it again.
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
            open_runs: self.open_runs.clone(),
        }
    }
}
