//! Holds a store's commits until the journal's writer takes them.

use crate::internal::{Spill, last_search, no_serde, reads_no_serde, rewinds};
use crate::persist::alarm::Alarm;
use crate::store::Cause;
use crate::sync::lock;
use crate::wire::READABLE_DEPTH;
use crate::wire::walk::{Event, walk};
use crate::{Action, Slice};
use serde::Serialize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::{format, string::String, vec::Vec};

/// When the waiting actions take about this many bytes, a dispatcher has to write them itself.
const MAX_WEIGHT: usize = 8 << 20;

/// One commit, as the journal has to treat it.
pub(super) enum Entry<A> {
    Action(A),
    /// An action of a `no_serde` field, which has changed nothing that is recorded.
    LeftOut,
    /// A change that cannot be replayed, with the reason.
    Gap(String),
}

pub struct Queue<A> {
    /// Each commit, and whether more commits of its transaction follow.
    pub(super) commits: Vec<(Entry<A>, bool)>,
    /// Roughly how many bytes the waiting actions take.
    weight: usize,
    /// See [`rewinds::last`].
    pub(super) last_rewind: u64,
    /// The value of [`rewinds::count`] when an action that was left out first added a step to an undo
    /// history.
    unrecorded_step: Option<u64>,
    /// What [`last_search`] gave after the last commit or transaction. A change means that a reducer has
    /// looked for another slice to read since.
    last_search: u64,
    /// Whether there was an undo or a redo in the commit or the transaction that is being added.
    has_just_rewound: bool,
    /// Whether the state may have got the `Loading` of a run that the journal has not seen start.
    pub(super) has_unknown_runs: bool,
}

pub type CommitQueue<A> = Arc<Mutex<Queue<A>>>;

impl<A> Queue<A> {
    pub(super) fn new(actions: Vec<A>) -> Self {
        let commits = actions.into_iter().map(|action| (Entry::Action(action), false)).collect();
        Self {
            commits,
            weight: 0,
            last_rewind: 0,
            unrecorded_step: None,
            last_search: 0,
            has_just_rewound: false,
            has_unknown_runs: false,
        }
    }
}

/// Takes the waiting commits. Call it under the store's lock, so that it never takes only a part of
/// a transaction.
pub(super) fn take<A>(inbox: &CommitQueue<A>, alarm: &Alarm) -> Queue<A> {
    let mut queue = lock(inbox);
    let Queue { last_rewind, unrecorded_step, last_search, .. } = *queue;
    let empty = Queue { last_rewind, unrecorded_step, last_search, ..Queue::new(Vec::new()) };
    alarm.set_overfull(false);
    core::mem::replace(&mut *queue, empty)
}

/// Adds one commit to the queue, as an action or as a gap. This runs in the store's observer. `has_more`
/// says that more commits of the same transaction follow.
pub(super) fn enqueue<S: Slice<Action: Clone + Serialize>>(
    inbox: &CommitQueue<S::Action>,
    cause: Cause<&S::Action>,
    has_more: bool,
    alarm: &Alarm,
) {
    let (mut weight, mut has_unknown_runs) = (size_of::<(S::Action, &str)>(), false);
    let mut makes_step = false;
    let has_searched = lock(inbox).last_search != last_search();
    let mut entry = match cause {
        Cause::Action(action) => match no_serde::spill::<S>(action) {
            None if has_searched && reads_no_serde::<S>(action) => {
                has_unknown_runs = true;
                let action = action.action_type();
                Entry::Gap(format!("{action} makes a slice read another in a `no_serde` field"))
            }
            None => {
                _ = catch_unwind(AssertUnwindSafe(|| weigh(action, &mut weight)));
                let copy = catch_unwind(AssertUnwindSafe(|| action.clone()));
                copy.map_or_else(|_| Entry::Gap("cloning an action panicked".into()), Entry::Action)
            }
            Some(Spill::State) => {
                has_unknown_runs = true;
                let action = action.action_type();
                Entry::Gap(format!(
                    "{action} is of a `no_serde` field, and a slice or a wrapper outside that field reacts to it"
                ))
            }
            Some(spill) => {
                makes_step = spill == Spill::History;
                Entry::LeftOut
            }
        },
        Cause::Preview => return,
        Cause::Panicked => Entry::Gap("a reducer panicked".into()),
        Cause::Replaced | Cause::TimeTravel => {
            has_unknown_runs = true;
            Entry::Gap("the state was replaced".into())
        }
    };
    let mut queue = lock(inbox);
    // A transaction's commits all arrive at its end, so an undo inside it may have come before or after
    // any of them. Assume the worse order.
    queue.has_just_rewound |= rewinds::last() > queue.last_rewind;
    if makes_step {
        let since = if queue.has_just_rewound && has_more { 0 } else { rewinds::count() };
        queue.unrecorded_step.get_or_insert(since);
    }
    // A replay lacks the unrecorded step, so any later undo would take the replay to another state.
    if queue.unrecorded_step.is_some_and(|since| rewinds::last() > since)
        && queue.has_just_rewound
        && matches!(entry, Entry::Action(_))
    {
        let reason =
            "there was an undo or a redo in a history that has steps of a `no_serde` field";
        entry = Entry::Gap(reason.into());
    }
    queue.has_just_rewound &= has_more;
    if !has_more {
        queue.last_search = last_search();
    }
    queue.commits.push((entry, has_more));
    queue.weight += weight;
    queue.has_unknown_runs |= has_unknown_runs;
    queue.last_rewind = queue.last_rewind.max(rewinds::last());
    alarm.set_overfull(queue.weight > MAX_WEIGHT);
    if queue.commits.len() == 1 {
        alarm.ring();
    }
}

/// Adds roughly the length of the action's JSON to `weight`.
fn weigh(action: &impl Serialize, weight: &mut usize) {
    _ = walk(action, READABLE_DEPTH, &mut |event| {
        *weight += match event {
            Event::Text(text) | Event::Raw(text) => text.len() + 4,
            Event::Bytes(bytes) => bytes.len() * 4,
            _ => 4,
        };
        Ok(())
    });
}
