//! Times polling and eviction. Each entry has at most one timer, and one task sleeps until the earliest.

use super::{Engine, Step};
use crate::{erased::Key, task::Running};
use std::sync::atomic::Ordering::SeqCst;
use std::{collections::BTreeMap, sync::Arc, time::Duration};

#[derive(Default)]
pub(super) struct Timers {
    /// The entries that have a timer, sorted by when it is due and then by the slot's id.
    pub(super) due: BTreeMap<(Duration, u64), Key>,
    /// The task that sleeps, and the time at which it wakes.
    sleeper: Option<(Duration, Running)>,
    /// Whether a fetch has been scheduled since the sleeper began. The sleeper then has to be replaced,
    /// because in a frozen page timers stand still while the clock goes on, so it may wake late.
    has_new_fetch: bool,
}

/// However short `keep_unused` is, a prefetch has this long for its reply.
const PREFETCH_TIME: Duration = Duration::from_secs(60);

/// However short `keep_unused` is, an entry that is kept for a waiting edit is checked only this often.
const EDIT_CHECK: Duration = Duration::from_secs(60);

impl Step<'_> {
    /// Sets the entry's timer, after any change to its users or its request.
    pub(super) fn schedule(&mut self, key: &Key) {
        let (table, config) = (&mut *self.table, &self.engine.config);
        let Some(slot) = table.slots.get_mut(key) else { return };
        let due = if slot.users.all == 0 {
            let (_, since) = slot.unused.get_or_insert_with(|| {
                let place = self.engine.next_id();
                table.unused.insert(place, key.clone());
                (place, self.engine.clock.now())
            });
            let keep = key.query.policy().keep_unused.unwrap_or(config.keep_unused);
            since.checked_add(if slot.is_prefetching { keep.max(PREFETCH_TIME) } else { keep })
        } else {
            if let Some((place, _)) = slot.unused.take() {
                table.unused.remove(&place);
            }
            let is_hidden = self.engine.group.is_hidden.load(SeqCst);
            let poll =
                slot.users.polls.keys().find(|poll| !(is_hidden && poll.pauses_while_hidden));
            match (slot.blame.fetch_at, poll) {
                (None, Some(poll)) if slot.request.is_none() => {
                    slot.polled_from.checked_add(poll.interval).map(|due| due.max(slot.not_before))
                }
                (fetch_at, _) => fetch_at,
            }
        };
        let timer = due.map(|due| (due, slot.id));
        if timer != slot.timer {
            if let Some(old) = slot.timer {
                table.timers.due.remove(&old);
            }
            table.timers.due.extend(timer.map(|timer| (timer, key.clone())));
            table.timers.has_new_fetch |= slot.users.all > 0 && timer.is_some();
            slot.timer = timer;
        }
    }

    /// Starts an unused entry's `keep_unused` time again.
    pub(super) fn renew(&mut self, key: &Key) {
        if let Some((place, _)) = self.table.slots.get_mut(key).and_then(|slot| slot.unused.take())
        {
            self.table.unused.remove(&place);
        }
        self.schedule(key);
    }

    /// Whether there are too many unused entries, or the timer has to be set.
    pub(super) fn needs_upkeep(&self) -> bool {
        self.table.unused.len() > self.engine.config.max_unused || !self.is_armed()
    }

    /// Whether the sleeper suits the earliest timer. A sleeper that will wake too early is kept, which
    /// costs less than a new task.
    fn is_armed(&self) -> bool {
        match (self.table.timers.due.keys().next(), &self.table.timers.sleeper) {
            (Some((due, _)), Some((wakes, _))) => wakes <= due && !self.table.timers.has_new_fetch,
            (due, sleeper) => due.is_none() && sleeper.is_none(),
        }
    }

    pub(super) fn trim_unused(&mut self) {
        while self.table.unused.len() > self.engine.config.max_unused
            && let Some((_, key)) = self.table.unused.pop_first()
        {
            self.evict(&key);
        }
    }

    pub(super) fn arm_timer(&mut self) {
        if self.is_armed() {
            return;
        }
        self.table.timers.has_new_fetch = false;
        let Some(&(due, _)) = self.table.timers.due.keys().next() else {
            self.table.timers.sleeper = None;
            return;
        };
        let (engine, sleep) = (Arc::downgrade(self.engine), self.engine.config.sleep.clone());
        let task = self.spawn(None, async move {
            let Some(now) = engine.upgrade().map(|engine| engine.clock.now()) else { return };
            sleep(due.saturating_sub(now)).await;
            Engine::step_if_alive(&engine, move |step| step.fire(due));
        });
        self.table.timers.sleeper = Some((due, task));
    }

    /// Puts off the eviction of an unused entry that shows an optimistic edit while calls wait in the
    /// offline line, since the entry could not be fetched again. Returns whether the entry stays.
    fn keep_for_waiting_edit(&mut self, key: &Key, now: Duration) -> bool {
        let stays = self.slot(key).users.all == 0
            && self.entry(key).is_some_and(|entry| entry.optimistic.is_some())
            && self.has_calls_in_line();
        if stays && let Some((_, since)) = &mut self.slot(key).unused {
            *since = now.saturating_add(EDIT_CHECK);
            self.schedule(key);
        }
        stays
    }

    /// Polls or evicts each entry whose timer is due. The time is taken to be at least `slept_until`,
    /// even if the clock lags behind the executor's timer.
    fn fire(&mut self, slept_until: Duration) {
        let now = self.now().max(slept_until);
        self.table.timers.sleeper = None;
        while let Some(timer) =
            self.table.timers.due.first_entry().filter(|timer| timer.key().0 <= now)
        {
            let key = timer.remove();
            self.slot(&key).timer = None;
            if !self.keep_for_waiting_edit(&key, now) {
                self.refresh(&key);
            }
        }
    }
}
