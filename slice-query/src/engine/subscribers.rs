//! Who uses an entry.

use super::slot::{Interest, Stream, Waiter};
use super::{Key, Step};
use crate::Api;
use crate::config::Occasion;
use crate::private::Direction;
use std::time::Duration;

impl<A: Api> Step<'_, A> {
    pub(crate) fn add_user(&mut self, key: &Key<A>, interest: Interest) {
        let now = self.engine.config.now.clone();
        let slot = self.slot(key);
        slot.users += 1;
        if let Interest::Subscribed(options) = interest {
            slot.subscribers += 1;
            slot.on_focus += usize::from(options.on_focus);
            slot.on_reconnect += usize::from(options.on_reconnect);
            if let Some(interval) = options.poll {
                if slot.polls.is_empty() {
                    slot.polled_from = now();
                }
                *slot.polls.entry(interval).or_default() += 1;
            }
            self.start_stream(key);
        }
        self.prefetch(key);
    }

    pub(crate) fn remove_user(&mut self, key: &Key<A>, interest: Interest) {
        let slot = self.slot(key);
        slot.users -= 1;
        if let Interest::Subscribed(options) = interest {
            slot.subscribers -= 1;
            slot.on_focus -= usize::from(options.on_focus);
            slot.on_reconnect -= usize::from(options.on_reconnect);
            if let Some(interval) = options.poll
                && let Some(count) = slot.polls.remove(&interval).filter(|&count| count > 1)
            {
                slot.polls.insert(interval, count - 1);
            }
            // From now on its data misses updates.
            slot.is_stale |= slot.subscribers == 0 && slot.stream.take().is_some();
        }
        self.schedule(key);
    }

    pub(super) fn start_stream(&mut self, key: &Key<A>) {
        let slot = self.slot(key);
        if slot.subscribers > 0 && slot.stream.is_none() {
            let id = self.engine.next_id();
            if let Some(task) = key.stream(self, key, id) {
                self.slot(key).stream = Some(Stream { id, held: Vec::new(), _task: task });
            }
        }
    }

    /// Fetches, unless the entry has data that will do.
    pub(crate) fn prefetch(&mut self, key: &Key<A>) {
        let slot = self.slot(key);
        match slot.is_stale || slot.updated_at.is_none() || self.is_fresh(key) == Some(false) {
            true => self.fetch(key, Direction::All),
            false => self.schedule(key),
        }
    }

    /// `None` if its data does not age.
    fn is_fresh(&self, key: &Key<A>) -> Option<bool> {
        let limit = key.policy().stale_after.unwrap_or(self.engine.config.stale_after);
        let updated_at = self.table.slots.get(key)?.updated_at?;
        (limit != Duration::MAX).then(|| self.now().saturating_sub(updated_at) < limit)
    }

    /// Calls `answer` once the entry has no request open, or has a reply that is new enough.
    pub(crate) fn wait(&mut self, key: &Key<A>, answer: impl FnOnce(&A::Cache) + Send + 'static) {
        let after = self.table.tags.last_invalidation;
        match self.slot(key) {
            slot if slot.request.is_some() => {
                slot.waiters.push(Waiter { after, answer: Box::new(answer) })
            }
            _ => _ = self.read(answer),
        }
    }

    pub(crate) fn refetch_for(&mut self, occasion: Occasion) {
        let wanted = self.table.slots.iter().filter(|(key, slot)| {
            let count = if occasion == Occasion::Focus { slot.on_focus } else { slot.on_reconnect };
            count > 0 && (slot.is_stale || self.is_fresh(key) != Some(true))
        });
        let mut wanted = Vec::from_iter(wanted.map(|(key, slot)| (slot.id, key.clone())));
        wanted.sort_unstable_by_key(|(id, _)| *id);
        wanted.iter().for_each(|(_, key)| self.fetch(key, Direction::All));
    }
}
