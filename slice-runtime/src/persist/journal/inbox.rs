//! Holds a store's commits until the journal's writer takes them.

use crate::internal::rewinds;
use crate::persist::alarm::Alarm;
use crate::store::Cause;
use crate::sync::lock;
use crate::wire::READABLE_DEPTH;
use crate::wire::walk::{Event, walk};
use serde::Serialize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::vec::Vec;

/// When the waiting actions take about this many bytes, a dispatcher has to write them itself.
const MAX_WEIGHT: usize = 8 << 20;

pub struct Queue<A> {
    /// Each commit, or why it cannot be replayed; and whether its transaction goes on.
    pub(super) commits: Vec<(Result<A, &'static str>, bool)>,
    weight: usize,
    /// See [`rewinds::last`].
    pub(super) last_rewind: u64,
    pub(super) has_replacement: bool,
}

pub type CommitQueue<A> = Arc<Mutex<Queue<A>>>;

impl<A> Queue<A> {
    pub(super) fn new(actions: Vec<A>) -> Self {
        let commits = actions.into_iter().map(|action| (Ok(action), false)).collect();
        Self { commits, weight: 0, last_rewind: 0, has_replacement: false }
    }
}

/// Call under the store's lock, so that no transaction is there in part.
pub(super) fn take<A>(inbox: &CommitQueue<A>, alarm: &Alarm) -> Queue<A> {
    let mut queue = lock(inbox);
    let empty = Queue { last_rewind: queue.last_rewind, ..Queue::new(Vec::new()) };
    alarm.set_overfull(false);
    core::mem::replace(&mut *queue, empty)
}

pub(super) fn enqueue<A: Clone + Serialize>(
    inbox: &CommitQueue<A>,
    cause: Cause<&A>,
    has_more: bool,
    alarm: &Alarm,
) {
    let (mut weight, mut is_replacement) = (size_of::<(A, &str)>(), false);
    let entry = match cause {
        Cause::Action(action) => {
            _ = catch_unwind(AssertUnwindSafe(|| weigh(action, &mut weight)));
            catch_unwind(AssertUnwindSafe(|| action.clone()))
                .map_err(|_| "cloning an action panicked")
        }
        Cause::Preview => return,
        Cause::Panicked => Err("a reducer panicked"),
        Cause::Replaced | Cause::TimeTravel => {
            is_replacement = true;
            Err("the state was replaced")
        }
    };
    let mut queue = lock(inbox);
    queue.commits.push((entry, has_more));
    queue.weight += weight;
    queue.has_replacement |= is_replacement;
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
