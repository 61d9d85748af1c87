//! What a query's `writes` function puts into other entries, as when a list fills its items.
//!
//! A reply is only as new as the start of its request. So seeding skips each entry that may have newer
//! data, and never causes another request's reply to be dropped.

use super::{Step, writes::Author};
use crate::erased::{Key, Tag, Value};
use crate::private::Direction;
use std::time::Duration;

/// The reply whose `writes` function is running.
#[derive(Clone, Copy)]
pub(super) struct Source {
    request: u64,
    /// If the reply only adds a page, the time at which the other pages came. Such a reply seeds only
    /// entries that have no data.
    kept_since: Option<Duration>,
}

impl Step<'_> {
    /// Runs the `writes` function of `key`, if it has one. Returns `false` if that function panicked.
    pub(super) fn seed_from(
        &mut self,
        key: &Key,
        request: u64,
        direction: Direction,
        data: &Value,
    ) -> bool {
        let Some(writes) = key.query.extras().writes else { return true };
        let kept_since = if direction == Direction::All { None } else { self.slot(key).updated_at };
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
            // If the app removed any entry during the request, it may have been this one, which must not
            // come back.
            None => self.table.last_removal < source.request,
        };
        is_newest && !self.table.tags.is_invalidated(tags, source.request)
    }

    /// Writes `data` from the reply `source` to `key`, unless the entry may have newer data. If `data`
    /// is only an edit of what the entry had, `edited_at` is the entry's time, which it keeps.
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
        self.put(key, data, at);
    }
}
