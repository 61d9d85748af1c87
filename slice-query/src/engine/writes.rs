//! Writes and edits an entry with data that is not the reply to its own request.

use super::{Step, seeds::Source, slot::Request};
use crate::cache::Entry;
use crate::erased::{Edit, Key, Value};
use crate::private::QueryEvent;
use std::{sync::atomic::Ordering::SeqCst, time::Duration};

/// The endpoint whose `writes` function is running.
#[derive(Clone, Copy)]
pub(super) enum Author {
    /// A mutation, with the id of its call.
    Call(u64),
    Reply(Source),
}

impl Step<'_> {
    /// Runs a `writes` function on behalf of `author`. Returns `false` if it panicked.
    pub(super) fn write_as(&mut self, author: Author, writes: impl FnOnce(Step<'_>)) -> bool {
        let engine = self.engine;
        self.table.author = Some(author);
        let ran = engine.guarded(|| writes(Step { engine, table: self.table }));
        self.table.author = None;
        ran.is_some()
    }

    pub(crate) fn write(&mut self, key: &Key, data: Value) {
        if let Some(Author::Reply(source)) = self.table.author {
            return self.seed(key, data, None, source);
        }
        let own = self.own_key(key);
        let key = own.as_ref().unwrap_or(key);
        if own.is_none() {
            self.slot(key);
        }
        if self.is_outrun(key) {
            return;
        }
        let at = self.date(key, self.now());
        self.overtake_plainly(key, &data);
        if let Some(Author::Call(id)) = self.table.author {
            self.doubt_if_invalidated(key, id);
        }
        let slot = self.slot(key);
        slot.held.clear();
        if slot.users.all == 0 {
            self.renew(key);
        }
        self.put(key, data, at);
    }

    /// Puts data in the cache that is not the reply to the entry's own request.
    pub(super) fn put(&mut self, key: &Key, data: Value, at: u64) {
        let data = self.kept_if_equal(key, data);
        self.dispatch(key.action(QueryEvent::Written { data, at }));
        self.mark_if_call_is_hidden(key);
    }

    /// Notes that the entry gets whole new data from that `time`, and returns the time to put in its
    /// action.
    pub(super) fn date(&mut self, key: &Key, time: Duration) -> u64 {
        let (slot, mut at) = (self.slot(key), time.as_millis() as u64);
        // The reducer takes a write with the entry's current time for an edit, which would leave the
        // entry's error in place. One more millisecond avoids that.
        at += u64::from(slot.is_stale && slot.updated_at == Some(Duration::from_millis(at)));
        slot.updated_at = Some(Duration::from_millis(at));
        slot.is_stale = false;
        slot.is_adopted = false;
        at
    }

    /// Returns the entry's own data if the query has the option `keep_equal` and that data equals
    /// `data`, so that readers see no change. Otherwise returns `data`.
    pub(super) fn kept_if_equal(&self, key: &Key, data: Value) -> Value {
        let Some(is_equal) = key.query.extras().is_equal else { return data };
        match self.entry(key).and_then(|entry| entry.confirmed) {
            Some(own) if self.engine.guarded(|| is_equal(&own, &data)) == Some(true) => own,
            _ => data,
        }
    }

    /// Whether a call's `writes` is running, and a newer call has changed the entry already.
    fn is_outrun(&mut self, key: &Key) -> bool {
        let Some(Author::Call(id)) = self.table.author else { return false };
        !self.note_call(key, id)
    }

    /// Takes in the answer that a server rendered, unless the cache knows better: it has an answer
    /// of its own, or it was reset since, as a logout does.
    pub(crate) fn take_in(&mut self, key: &Key, rendered: Entry) {
        let has_own = self.read(|cache| key.entry(cache).is_some_and(Entry::has_answer));
        let was_reset = self.engine.resets.load(SeqCst) > 0;
        if was_reset || has_own != Some(false) || !rendered.has_answer() {
            return;
        }
        // The server's clock may be ahead of this one.
        let at = rendered.updated_at.min(self.now().as_millis() as u64);
        // A part of a streamed page may arrive after a mutation that its data knows nothing of.
        let may_be_outdated = self.table.tags.last_invalidation != 0;
        let slot = self.slot(key);
        let is_open = slot.request.is_some();
        slot.is_stale = may_be_outdated
            || rendered.error.is_some()
            || rendered.is_fetching
            || rendered.optimistic.is_some();
        if let Some(data) = rendered.optimistic.or(rendered.confirmed) {
            slot.updated_at = Some(Duration::from_millis(at));
            self.set_tags(key, self.tags(key, Some(&data)));
            self.dispatch(key.action(QueryEvent::Written { data, at }));
        }
        if let Some(error) = rendered.error
            && !is_open
        {
            self.dispatch(key.action(QueryEvent::Rejected { error }));
        }
        self.schedule(key);
    }

    /// Edits the entry, or holds the edit for the open request's reply if too many replies have been
    /// dropped. Edits that come faster than a request takes would otherwise have every reply dropped.
    pub(crate) fn update_or_hold(&mut self, key: &Key, edit: Edit) {
        match self.table.slots.get_mut(key) {
            Some(slot) if slot.request.as_ref().is_some_and(Request::must_be_heard) => {
                slot.held.push(edit)
            }
            _ => self.update(key, edit),
        }
    }

    /// Edits the entry's confirmed data, if it has some. The entry keeps its age, since an edit makes
    /// the rest of the data no newer.
    pub(crate) fn update(&mut self, key: &Key, edit: Box<dyn FnOnce(&mut Value) + '_>) {
        let held = self.read(|cache| {
            let entry = key.entry(cache)?;
            Some((entry.confirmed.clone()?, entry.updated_at))
        });
        let source = match self.table.author {
            Some(Author::Reply(source)) => Some(source),
            _ => None,
        };
        let Some((mut data, at)) = held.flatten() else {
            if let Some(Author::Call(id)) = self.table.author {
                self.note_call(key, id);
            }
            if source.is_none() {
                self.overtake(key, None);
            }
            return;
        };
        if self.is_outrun(key) || self.engine.guarded(|| edit(&mut data)).is_none() {
            return;
        }
        if let Some(source) = source {
            return self.seed(key, data, Some(at), source);
        }
        self.overtake_plainly(key, &data);
        self.put(key, data, at);
    }

    /// Notes a write to the entry, so that the reply to its open request is dropped, and updates its
    /// tags for `data`. An edit of an entry that has no data counts too, and passes `None`.
    pub(super) fn overtake(&mut self, key: &Key, data: Option<&Value>) {
        if let Some(open) = self.table.slots.get_mut(key).and_then(|slot| slot.request.as_mut()) {
            // Older data is better than none, if the entry has waited so long. A fetch follows.
            if data.is_none() && open.must_be_heard() {
                open.is_invalidated = true;
            } else {
                open.is_overtaken = true;
            }
        }
        self.note_write(key, data);
    }

    /// Does what [`overtake`](Self::overtake) does, for data that is not from an optimistic edit.
    fn overtake_plainly(&mut self, key: &Key, data: &Value) {
        self.overtake(key, Some(data));
        if let Some(slot) = self.table.slots.get_mut(key) {
            slot.last_plain_write = slot.last_write;
        }
    }

    /// Notes the moment of a write to the entry, and updates its tags for `data`.
    pub(super) fn note_write(&mut self, key: &Key, data: Option<&Value>) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        slot.last_write = self.engine.next_id();
        if key.query.extras().has_tags_from_data {
            self.set_tags(key, self.tags(key, data));
        }
    }
}
