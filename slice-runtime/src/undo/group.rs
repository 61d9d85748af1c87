//! Tracks the undo groups that have begun and not ended. Groups nest, and together make one step.

use alloc::vec::Vec;

/// The open groups of one undoable slice.
#[derive(Clone, Default)]
pub(super) struct Groups {
    /// How many groups are open.
    depth: usize,
    /// For each open group that a thunk or a listener has begun, the id of that run.
    runs: Vec<u64>,
    /// The ids of the runs whose group was ended by something else, such as an undo. Their own
    /// `EndGroup` is still to come, and must end no other group.
    ended_early: Vec<u64>,
    /// Whether the open groups have made their step yet. Later actions join it.
    pub(super) has_step: bool,
}

impl Groups {
    /// Notes that a new step was made. If a group is open, later actions will join that step.
    pub(super) fn note_step(&mut self) {
        self.has_step = self.depth > 0;
    }

    pub(super) fn begin(&mut self, run: Option<u64>) {
        self.depth = self.depth.saturating_add(1);
        self.runs.extend(run);
    }

    /// Ends one group. It prefers a group that `run` has begun, and then one that no run will end.
    /// Returns `false`, and ends none, if the run's group has ended early.
    pub(super) fn end(&mut self, run: Option<u64>) -> bool {
        if !remove(&mut self.runs, run) && remove(&mut self.ended_early, run) {
            return false;
        }
        self.keep(self.depth.saturating_sub(1));
        true
    }

    /// Ends all but the `depth` outermost groups.
    pub(super) fn keep(&mut self, depth: usize) {
        self.depth = depth;
        self.has_step &= depth > 0;
        self.ended_early.extend(self.runs.drain(depth.min(self.runs.len())..));
    }

    /// How many times `run` has yet to end a group.
    pub(super) fn count_begun_by(&self, run: u64) -> usize {
        self.runs.iter().chain(&self.ended_early).filter(|&&other| other == run).count()
    }
}

/// Removes the last occurrence of `run`, and returns whether there was one.
fn remove(runs: &mut Vec<u64>, run: Option<u64>) -> bool {
    let Some(index) = runs.iter().rposition(|&other| Some(other) == run) else { return false };
    runs.remove(index);
    true
}
