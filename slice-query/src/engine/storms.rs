//! Slows the fetches after a reset, if their failures cause the next one.
//!
//! Many apps reset the cache on a 401. A subscriber that stays then fetches, gets a 401, and so on.

use super::Step;
use crate::erased::Key;
use crate::private::Direction;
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
    /// How many it has caused since its last good reply.
    resets: u32,
    /// When it is to be fetched.
    pub(super) fetch_at: Option<Duration>,
}

thread_local!(static POLLED: Cell<u64> = const { Cell::new(0) });

/// Polls the request with this `id`, so that a reset from inside its endpoint is known to be its own.
pub(super) fn poll_as<F: Future>(
    id: u64,
    request: Pin<&mut F>,
    cx: &mut Context<'_>,
) -> Poll<F::Output> {
    let outer = POLLED.replace(id);
    let poll = request.poll(cx);
    POLLED.set(outer);
    poll
}

impl Step<'_> {
    /// Call at a reset, before the requests are ended.
    pub(super) fn blame_for_reset(&mut self) {
        let (now, mut is_echo) = (self.now(), false);
        for slot in self.table.slots.values_mut() {
            let blame = &mut slot.blame;
            if blame.failed_at.take().is_some_and(|then| now.saturating_sub(then) < ECHO)
                || slot.request.as_ref().is_some_and(|open| open.id == POLLED.get())
            {
                (blame.resets, is_echo) = (blame.resets.saturating_add(1), true);
                blame.fetch_at = blame.resets.checked_sub(FREE_RESETS + 1).map(|doublings| {
                    now + FIRST_PAUSE.saturating_mul(1 << doublings.min(16)).min(LONGEST_PAUSE)
                });
            }
        }
        // Any other reset, such as that of a login, has every subscriber fetch at once.
        if !is_echo {
            self.table.slots.values_mut().for_each(|slot| slot.blame.fetch_at = None);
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
