//! The groups that have begun and not ended. They nest, and all of them make one step.

use alloc::vec::Vec;

#[derive(Clone, Default)]
pub(super) struct Groups {
    depth: usize,
    /// For each that a thunk or a listener has begun, the id of that run.
    runs: Vec<u64>,
    /// Whether their step has been started.
    pub(super) has_step: bool,
}

impl Groups {
    pub(super) fn note_step(&mut self) {
        self.has_step = self.depth > 0;
    }

    pub(super) fn begin(&mut self, run: Option<u64>) {
        self.depth = self.depth.saturating_add(1);
        self.runs.extend(run);
    }

    /// Ends a group of `run`'s own if there is one, and else one that no run is going to end.
    pub(super) fn end(&mut self, run: Option<u64>) {
        self.depth = self.depth.saturating_sub(1);
        self.has_step &= self.depth > 0;
        if let Some(index) = self.runs.iter().rposition(|&other| Some(other) == run) {
            self.runs.remove(index);
        }
        self.runs.truncate(self.depth);
    }

    pub(super) fn count_begun_by(&self, run: u64) -> usize {
        self.runs.iter().filter(|&&other| other == run).count()
    }
}
