//! Tracks which states of a history have seen each thunk's run start.
//!
//! Runs are numbered as they start, so the runs that one state has seen are a few ranges of
//! numbers. Ranges are cheap to copy into each snapshot, however many runs are open.

use crate::RequestId;
use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

/// The numbers of the runs that one state has seen start. Some may have ended since.
#[derive(Clone, Default)]
pub(super) struct SeenRuns(Vec<Range<u64>>);

impl SeenRuns {
    pub(super) fn contains(&self, number: u64) -> bool {
        self.0.iter().any(|range| range.contains(&number))
    }
}

/// The number of any run that started before the slice was read from JSON.
const EARLIER: u64 = 0;

/// The open runs that an undoable slice has heard of.
#[derive(Clone, Default)]
pub(super) struct Runs {
    /// The number of each open run. A run whose start changed nothing has `None`.
    numbers: BTreeMap<RequestId, Option<u64>>,
    last_number: u64,
    /// The runs that the present state has seen start.
    pub(super) started: SeenRuns,
}

impl Runs {
    /// The record for a state that was read from JSON, such as a journal's checkpoint. That state
    /// may show open runs, so a run that ends without a known start is assumed to be one of them.
    #[cfg(feature = "serde")]
    pub(super) fn after_loading() -> Self {
        Self {
            started: SeenRuns(Vec::from([const { EARLIER..EARLIER + 1 }; 1])),
            ..Self::default()
        }
    }

    /// Notes that a run has started. Call it after the present has seen the `pending` action.
    /// `has_reacted` says whether any reaction ran.
    pub(super) fn start(&mut self, run: &RequestId, has_reacted: bool) {
        if !has_reacted {
            self.numbers.insert(run.clone(), None);
            return;
        }
        if self.numbers.is_empty() {
            self.started.0.retain(|range| range.start == EARLIER);
        }
        self.last_number += 1;
        let number = self.last_number;
        self.numbers.insert(run.clone(), Some(number));
        match self.started.0.last_mut() {
            Some(last) if last.end == number => last.end += 1,
            _ => self.started.0.push(number..number + 1),
        }
    }

    /// Gives the number of a run that has ended, if a state may have seen it start.
    pub(super) fn end(&mut self, run: &RequestId) -> Option<u64> {
        self.numbers.remove(run).unwrap_or(Some(EARLIER))
    }
}
