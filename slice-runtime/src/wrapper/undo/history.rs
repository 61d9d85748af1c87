//! A line of states, each kept as a snapshot or as the actions that lead to it from the one before.

use crate::Slice;
use alloc::{collections::VecDeque, sync::Arc, vec::Vec};
use core::mem;

#[derive(Clone)]
pub(super) enum Step<S, A> {
    Snapshot(Arc<S>),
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
}

/// What [`History::begin`] set aside. If a panic drops it, the history is still consistent.
pub(super) enum Edit<S: Slice> {
    NewStep { future: Vec<StepOf<S>> },
    SameStep { current: Option<StepOf<S>> },
}

impl<S: Slice> History<S> {
    pub(super) fn new() -> Self {
        Self { past: VecDeque::new(), current: None, future: Vec::new() }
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
            *next = Step::Snapshot(Arc::new(next.follow(present.clone())));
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
            Step::Snapshot(state) => *present = Arc::unwrap_or_clone(state),
            actions => {
                *present = actions.follow(self.newest_past_state());
                self.current = Some(actions);
            }
        }
        true
    }

    fn leave(&mut self, present: &S) -> StepOf<S> {
        self.current.take().unwrap_or_else(|| Step::Snapshot(Arc::new(present.clone())))
    }

    fn newest_past_state(&self) -> S {
        let mut snapshots = self
            .past
            .iter()
            .enumerate()
            .filter_map(|(index, step)| Some((index, step.snapshot()?)));
        let (index, state) = snapshots.next_back().expect("the oldest state is a snapshot");
        self.past.range(index + 1..).fold(state.clone(), |state, step| step.follow(state))
    }

    /// The oldest snapshot moves on to the next state, so a full history costs no clone.
    fn forget_oldest(&mut self) {
        if let (Some(Step::Snapshot(oldest)), Some(next @ Step::Actions(_))) =
            (self.past.pop_front(), self.past.front_mut())
        {
            *next = Step::Snapshot(Arc::new(next.follow(Arc::unwrap_or_clone(oldest))));
        }
    }
}

impl<S: Slice<Action: Clone> + Clone> StepOf<S> {
    fn snapshot(&self) -> Option<&S> {
        if let Self::Snapshot(state) = self { Some(state) } else { None }
    }

    fn action_count(&self) -> Option<usize> {
        if let Self::Actions(actions) = self { Some(actions.len()) } else { None }
    }

    /// This step's state, given the one before it.
    fn follow(&self, mut state: S) -> S {
        match self {
            Self::Snapshot(snapshot) => state.clone_from(snapshot),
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
        Self { past: self.past.clone(), current: self.current.clone(), future: self.future.clone() }
    }
}
