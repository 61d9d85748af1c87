//! Data that is no reply to an entry's own request.

use super::{Engine, Step};
use crate::cache::Entry;
use crate::erased::{Edit, Key, Tag, Value};
use crate::private::{Broken, QueryEvent};
use crate::task::Running;
use futures_util::FutureExt;
use slice_runtime::StoreError;
use std::sync::atomic::Ordering::SeqCst;
use std::{panic::AssertUnwindSafe, sync::Arc, time::Duration};

impl Step<'_> {
    pub(crate) fn write(&mut self, key: &Key, data: Value) {
        let at = self.now().as_millis() as u64;
        let tags = key.tags(Some(&data));
        let slot = self.slot(key);
        (slot.updated_at, slot.is_stale) = (Some(Duration::from_millis(at)), false);
        self.overtake(key, tags);
        self.dispatch(key.action(QueryEvent::Written { data, at }));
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
            self.set_tags(key, key.tags(Some(&data)));
            self.dispatch(key.action(QueryEvent::Written { data, at }));
        }
        if let Some(error) = rendered.error
            && !is_open
        {
            self.dispatch(key.action(QueryEvent::Rejected { error }));
        }
        self.schedule(key);
    }

    /// The rest of the data is no newer for an edit, so the entry keeps its age.
    pub(crate) fn update(&mut self, key: &Key, edit: Box<dyn FnOnce(&mut Value) + '_>) {
        let held = self.read(|cache| {
            let entry = key.entry(cache)?;
            Some((entry.confirmed.clone()?, entry.updated_at))
        });
        let Some((mut data, at)) = held.flatten() else {
            return self.overtake(key, key.tags(None));
        };
        edit(&mut data);
        self.overtake(key, key.tags(Some(&data)));
        self.dispatch(key.action(QueryEvent::Written { data, at }));
    }

    /// The entry has changed, or would have, so an open request's reply must not replace its data.
    pub(super) fn overtake(&mut self, key: &Key, tags: Vec<Tag>) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        if let Some(open) = &mut slot.request {
            open.is_overtaken = true;
        }
        self.set_tags(key, tags);
        self.schedule(key);
    }

    pub(super) fn stream(&self, key: &Key, id: u64) -> Running {
        let engine = Arc::downgrade(self.engine);
        let (target, weak) = (key.clone(), engine.clone());
        let sink = Arc::new(move |edit| {
            let key = target.clone();
            Engine::step_if_alive(&weak, move |step| step.receive(&key, id, edit));
        });
        let stream = key.query.stream(self.engine.api.clone(), key.args(), sink);
        self.spawn(None, async move {
            let ended = AssertUnwindSafe(stream).catch_unwind().await;
            if let Err(Broken(error)) = ended.unwrap_or_else(|_| Err(Broken("it panicked".into())))
                && let Some(engine) = engine.upgrade()
            {
                engine.host.report(StoreError::Background { task: "a query's updates", error });
            }
        })
    }

    fn receive(&mut self, key: &Key, stream: u64, edit: Edit) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        match slot.stream.as_mut().filter(|open| open.id == stream) {
            Some(stream) if slot.request.is_some() => stream.held.push(edit),
            Some(_) => self.update(key, edit),
            None => {}
        }
    }

    pub(super) fn release_updates(&mut self, key: &Key) {
        let Some(stream) = &mut self.slot(key).stream else { return };
        for edit in std::mem::take(&mut stream.held) {
            self.update(key, edit);
        }
    }
}
