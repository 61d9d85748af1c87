//! Tracks where in the log of actions a task's next wait starts.
//!
//! A run and each of its forks have a backlog of their own. A wait starts after the action that the
//! previous wait returned, or at first after the trigger. When the task goes to sleep, only its open
//! waits keep their cursors, so a long run holds no action that it will never read.

use super::log::{Cursor, Log};
use super::turns::{Turn, Turns};
use crate::effects::lock;
use core::{cell::Cell, mem, task::Context};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

std::thread_local! {
    /// The id of the listener's task that this thread is polling, if any.
    static TASK: Cell<Option<u64>> = const { Cell::new(None) };
}

pub(super) fn current_task() -> Option<u64> {
    TASK.get()
}

/// One task's place in the log of actions.
pub(super) struct Backlog<A> {
    task: u64,
    places: Mutex<Places<A>>,
    turns: Arc<Mutex<Turns>>,
}

/// The positions in the log that decide where a task's next wait starts.
struct Places<A> {
    /// The end of the log when the task woke, for as long as it is awake.
    woke_at: Option<Cursor<A>>,
    /// Where the next wait starts. `None` means at `woke_at`.
    next: Option<Cursor<A>>,
    /// How many waits have returned an action.
    found: u64,
    /// The positions of the actions that waits have returned since the task woke. A wait that loses a
    /// race can move `next` back before them, and they must not be returned twice.
    taken: Arc<BTreeSet<u64>>,
    /// The last position that has been cleared from `taken`. A dropped wait that stands before it
    /// must not move `next` back, or that action could be returned twice.
    forgotten: u64,
    /// Whether a wait has given way to another during this poll. The task is then polled again at
    /// once, and counts as awake in between.
    stays_awake: bool,
}

impl<A> Backlog<A> {
    pub(super) fn new(task: u64, start: Cursor<A>) -> Arc<Self> {
        let taken = Arc::default();
        let places = Places {
            woke_at: None,
            next: Some(start),
            found: 0,
            taken,
            forgotten: 0,
            stays_awake: false,
        };
        Arc::new(Self { task, places: Mutex::new(places), turns: Arc::default() })
    }

    /// The backlog of a fork, whose first wait starts where this task's next one would.
    pub(super) fn fork(self: &Arc<Self>, task: u64, log: &Log<A>) -> Arc<Self> {
        let Wait { cursor, skipped, .. } = self.wait(log);
        let fork = Self::new(task, cursor);
        lock(&fork.places).taken = skipped;
        fork
    }

    /// Marks the task as being polled on this thread, until the result is dropped.
    pub(super) fn wake(&self, log: &Log<A>) -> impl Sized {
        struct Awake<'a, A>(&'a Backlog<A>, Option<u64>);

        impl<A> Drop for Awake<'_, A> {
            fn drop(&mut self) {
                TASK.set(self.1);
                let mut places = lock(&self.0.places);
                if mem::take(&mut places.stays_awake) {
                    return;
                }
                let _passed = (places.woke_at.take(), places.next.take());
                if let Some(&last) = places.taken.last() {
                    (places.forgotten, places.taken) = (last, Arc::default());
                }
            }
        }

        let end = log.end();
        lock(&self.places).woke_at.get_or_insert(end);
        Awake(self, TASK.replace(Some(self.task)))
    }

    /// Opens a wait, which starts after the actions that this task has already passed.
    pub(super) fn wait(self: &Arc<Self>, log: &Log<A>) -> Wait<A> {
        let end = log.end();
        let places = lock(&self.places);
        let cursor = places.start().cloned().unwrap_or(end);
        Wait {
            backlog: self.clone(),
            turn: Turn::new(&self.turns, cursor.position()),
            cursor,
            skipped: places.taken.clone(),
            found_before: places.found,
        }
    }

    /// Whether this backlog's own task is being polled, or no task is. A wait that was moved into
    /// another task must not change where this task's next wait starts.
    fn is_current(&self) -> bool {
        current_task().is_none_or(|task| task == self.task)
    }
}

impl<A> Places<A> {
    fn start(&self) -> Option<&Cursor<A>> {
        self.next.as_ref().or(self.woke_at.as_ref())
    }
}

/// One open wait for an action, and how far it has read in the log.
pub(super) struct Wait<A> {
    backlog: Arc<Backlog<A>>,
    cursor: Cursor<A>,
    turn: Turn,
    /// The positions of the actions that earlier waits have returned, which this wait skips.
    skipped: Arc<BTreeSet<u64>>,
    /// The backlog's `found` count when this wait began.
    found_before: u64,
}

impl<A> Wait<A> {
    /// Gives the next entry of the log to `matcher`, and returns its result. Returns `None` at the log's
    /// end.
    fn step<T>(&mut self, matcher: &mut impl FnMut(&A) -> Option<T>) -> Option<Option<T>> {
        let is_skipped = self.skipped.contains(&(self.cursor.position() + 1));
        self.cursor.step(|action| if is_skipped { None } else { matcher(action) })
    }

    /// Moves past the first action that `matcher` picks, or to the end of the log. If another wait
    /// of the task has to read first, this one stops early and wakes the task.
    pub(super) fn find<T>(
        &mut self,
        cx: &Context<'_>,
        mut matcher: impl FnMut(&A) -> Option<T>,
    ) -> Option<T> {
        while !self.cursor.is_at_end() {
            if self.backlog.is_current() && !self.turn.has_come() {
                let mut places = lock(&self.backlog.places);
                places.stays_awake = places.woke_at.is_some();
                drop(places);
                cx.waker().wake_by_ref();
                return None;
            }
            if let Some(value) = self.step(&mut matcher)? {
                return Some(value);
            }
            self.turn.move_to(self.cursor.position());
        }
        None
    }

    /// Ends a wait that has just found its action.
    pub(super) fn finish(self) {
        let Self { backlog, cursor, skipped, found_before, .. } = self;
        drop(skipped);
        if !backlog.is_current() {
            return;
        }
        let mut places = lock(&backlog.places);
        if places.woke_at.is_some() {
            Arc::make_mut(&mut places.taken).insert(cursor.position());
        }
        // If another wait has finished since this one began, the two were joined, and the next wait
        // starts after the later of their actions.
        let is_joined = places.found != found_before;
        let is_behind =
            places.next.as_ref().is_some_and(|next| next.position() > cursor.position());
        if !(is_joined && is_behind) {
            places.next = Some(cursor);
        }
        places.found += 1;
    }

    /// Ends a wait that was dropped, as the loser of a race is. If it would have matched an action that
    /// the task has passed meanwhile, the next wait starts at that action, so that it is not missed.
    pub(super) fn abandon<T>(mut self, mut matcher: impl FnMut(&A) -> Option<T>) {
        let (start, forgotten) = {
            let places = lock(&self.backlog.places);
            (places.start().map(Cursor::position), places.forgotten)
        };
        if !self.backlog.is_current() || self.cursor.position() < forgotten {
            return;
        }
        while Some(self.cursor.position()) < start {
            let before = self.cursor.clone();
            if !matches!(self.step(&mut matcher), Some(None)) {
                lock(&self.backlog.places).next = Some(before);
                return;
            }
        }
    }
}
