//! Runs the `updates` method of a query, which streams edits to an entry while it has subscribers.

use super::{Engine, Step};
use crate::erased::{Edit, Key};
use crate::private::{Broken, Lender};
use crate::task::Running;
use futures_util::FutureExt;
use slice_runtime::StoreError;
use std::{panic::AssertUnwindSafe, sync::Arc};

pub(super) struct Stream {
    id: u64,
    /// How many renewals of the credentials had ended when it began.
    renewals: u64,
    has_failed: bool,
    _task: Running,
}

impl Step<'_> {
    pub(super) fn start_stream(&mut self, key: &Key) {
        let slot = self.slot(key);
        if slot.users.listeners > 0 && slot.stream.is_none() && key.query.has_updates() {
            let id = self.engine.next_id();
            let task = self.stream(key, id);
            let renewals = self.engine.group.renewals.ended();
            let slot = self.slot(key);
            // Data from before the stream may have missed updates.
            slot.is_stale |= slot.updated_at.is_some();
            slot.stream = Some(Stream { id, renewals, has_failed: false, _task: task });
        }
    }

    /// Starts the entry's stream again if it has failed, and says whether it had.
    pub(super) fn revive_stream(&mut self, key: &Key) -> bool {
        let slot = self.table.slots.get_mut(key);
        let has_failed =
            slot.and_then(|slot| slot.stream.take_if(|stream| stream.has_failed)).is_some();
        if has_failed {
            self.start_stream(key);
        }
        has_failed
    }

    /// Restarts the entry's stream if it failed and the credentials have been renewed since it began.
    /// Call this when the entry gets a good reply.
    pub(super) fn revive_stream_after_renewal(&mut self, key: &Key) {
        let group = &self.engine.group;
        if self
            .slot(key)
            .stream
            .as_ref()
            .is_some_and(|stream| stream.renewals != group.renewals.ended())
        {
            self.revive_stream(key);
        }
    }

    fn note_failure(&mut self, key: &Key, id: u64) {
        let stream = self.table.slots.get_mut(key).and_then(|slot| slot.stream.as_mut());
        if let Some(stream) = stream.filter(|stream| stream.id == id) {
            stream.has_failed = true;
        }
    }

    fn stream(&self, key: &Key, id: u64) -> Running {
        let engine = Arc::downgrade(self.engine);
        let (target, weak) = (key.clone(), engine.clone());
        let sink = Arc::new(move |edit| {
            let key = target.clone();
            Engine::step_if_alive(&weak, move |step| step.receive(&key, id, edit));
        });
        let stream = key.query.stream(
            self.engine.api.clone(),
            Lender::new(self.engine, None),
            key.args(),
            sink,
        );
        let key = key.clone();
        self.spawn(None, async move {
            let ended = AssertUnwindSafe(stream).catch_unwind().await;
            if let Err(Broken(error)) = ended.unwrap_or_else(|_| Err(Broken("it panicked".into())))
                && let Some(engine) = engine.upgrade()
            {
                engine.host.report(StoreError::Background { task: "a query's updates", error });
                engine.step(move |step| step.note_failure(&key, id));
            }
        })
    }

    /// Applies an edit from the entry's current stream. During a request, the edit is held for the
    /// reply.
    fn receive(&mut self, key: &Key, stream: u64, edit: Edit) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        match slot.stream.as_ref().filter(|open| open.id == stream) {
            Some(_) if slot.request.is_some() => slot.held.push(edit),
            Some(_) => self.update(key, edit),
            None => {}
        }
    }

    /// Applies the edits that were held while the entry's request was open.
    pub(super) fn release_updates(&mut self, key: &Key) {
        for edit in std::mem::take(&mut self.slot(key).held) {
            self.update(key, edit);
        }
    }
}
