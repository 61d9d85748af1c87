//! Slows the fetches after a reset, if their failures cause the next one.
//!
//! Many apps reset the cache on a 401. A subscriber that stays then fetches, gets a 401, and so on.

use super::Step;
use crate::private::Direction;
use crate::{erased::Key, lock};
use std::{cell::Cell, pin::Pin, task::Context, task::Poll, time::Duration};

/// A reset this soon after a failure is taken to be its result.
const ECHO: Duration = Duration::from_secs(1);

/// How many resets in a row an entry may cause before its fetch has to wait.
const FREE_RESETS: u32 = 2;

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// One entry's part in the resets.
#[derive(Default)]
pub(super) struct Blame {
    pub(super) failed_at: Option<Duration>,
    /// How many resets the entry has caused since its last good reply.
    resets: u32,
    /// When the entry's pause ends and it is fetched, if it has to pause.
    pub(super) fetch_at: Option<Duration>,
}

/// The failures of all the queries in a store. One API's failure may reset another's cache too.
#[derive(Clone, Copy, Default)]
pub(super) struct Failures {
    count: u64,
    last_at: Duration,
}

thread_local!(static IS_IN_REQUEST: Cell<bool> = const { Cell::new(false) });

/// Polls a query's request, and marks the thread meanwhile. `blame_for_reset` can then tell that a reset
/// came from inside an endpoint.
pub(super) fn poll_request<F: Future>(
    request: Pin<&mut F>,
    cx: &mut Context<'_>,
) -> Poll<F::Output> {
    let outer = IS_IN_REQUEST.replace(true);
    let poll = request.poll(cx);
    IS_IN_REQUEST.set(outer);
    poll
}

impl Step<'_> {
    pub(super) fn count_failure(&self) {
        let (now, failures) = (self.now(), &mut lock(&self.engine.registry).failures);
        *failures = Failures { count: failures.count + 1, last_at: now };
    }

    /// Blames a reset on the entries that have just failed or are fetching, if a failure seems to have
    /// caused it. An entry that is blamed too often gets a pause. Call this before the requests are
    /// ended.
    pub(super) fn blame_for_reset(&mut self) {
        let (now, failures) = (self.now(), lock(&self.engine.registry).failures);
        let is_recent = |then| now.saturating_sub(then) < ECHO;
        let is_new =
            std::mem::replace(&mut self.table.failures_seen, failures.count) != failures.count;
        let is_echo = IS_IN_REQUEST.get() || is_new && is_recent(failures.last_at);
        for slot in self.table.slots.values_mut() {
            let blame = &mut slot.blame;
            let has_failed = blame.failed_at.take().is_some_and(is_recent);
            if !is_echo {
                // Any other reset, such as that of a login, has every subscriber fetch at once.
                blame.fetch_at = None;
            } else if has_failed || slot.request.is_some() {
                blame.resets = blame.resets.saturating_add(1);
                blame.fetch_at = blame.resets.checked_sub(FREE_RESETS + 1).map(|doublings| {
                    now + FIRST_PAUSE.saturating_mul(1 << doublings.min(16)).min(LONGEST_PAUSE)
                });
            }
        }
    }

    /// Fetches an entry that the cache has lost, now or after its pause.
    pub(super) fn fetch_again(&mut self, key: &Key) {
        match self.slot(key).blame.fetch_at {
            Some(_) => self.schedule(key),
            None => self.fetch(key, Direction::All),
        }
    }
}
