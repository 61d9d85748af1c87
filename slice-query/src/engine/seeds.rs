//! What a query's `writes` function puts into other entries, as when a list fills its items.
//!
//! The reply is as old as its request. So it leaves alone each entry that may know better, and it never
//! has another request's reply dropped.

use super::{Step, writes::Author};
use crate::erased::{Key, Tag, Value};
use crate::private::{Direction, QueryEvent};
use std::time::Duration;

/// The reply whose `writes` function is running.
#[derive(Clone, Copy)]
pub(super) struct Source {
    request: u64,
    /// If it adds one page, when the others came. It then only fills entries that have no data.
    kept_since: Option<Duration>,
}

impl Step<'_> {
    /// Runs the `writes` function of `key`, if it has one. Says whether all went well.
    pub(super) fn seed_from(
        &mut self,
        key: &Key,
        request: u64,
        direction: Direction,
        data: &Value,
    ) -> bool {
        let Some(writes) = key.query.extras().writes else { return true };
        let kept_since = self.slot(key).updated_at.filter(|_| direction != Direction::All);
        let author = Author::Reply(Source { request, kept_since });
        self.write_as(author, |step| writes(step, key.args(), data))
    }

    /// Whether `source` may give `key` data that provides `tags`.
    fn may_seed(&self, key: &Key, tags: &[Tag], source: Source) -> bool {
        let is_newest = match self.table.slots.get(key) {
            Some(slot) => {
                let is_kept_up = slot.request.is_some() || slot.stream.is_some();
                slot.last_request.max(slot.last_write) <= source.request
                    && (slot.updated_at.is_none() || !is_kept_up && source.kept_since.is_none())
            }
            // It may be the entry that was removed.
            None => self.table.last_removal < source.request,
        };
        is_newest && !self.table.tags.is_invalidated(tags, source.request)
    }

    /// `edited_at` is the entry's own time, if `data` is only an edit of what it had.
    pub(super) fn seed(&mut self, key: &Key, data: Value, edited_at: Option<u64>, source: Source) {
        let tags = self.tags(key, Some(&data));
        if !self.may_seed(key, &tags, source) {
            return;
        }
        let at = match edited_at {
            Some(at) => at,
            None => self.date(key, source.kept_since.unwrap_or_else(|| self.now())),
        };
        self.slot(key).last_request = source.request;
        self.set_tags(key, tags);
        self.renew(key);
        let data = self.kept_if_equal(key, data);
        self.dispatch(key.action(QueryEvent::Written { data, at }));
    }
}
