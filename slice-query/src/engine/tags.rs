//! Which entries provide a tag, and which tags were invalidated during the open requests and calls.

use super::Step;
use crate::erased::{Key, Tag, Value};
use crate::private::Direction;
use slice_runtime::StoreError;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

#[derive(Default)]
pub(super) struct Tags {
    /// The entries that provide each tag. They are sorted by the id of their slot, so that requests go
    /// out in the same order at every run.
    providers: HashMap<Tag, BTreeMap<u64, Key>>,
    /// When each tag was last invalidated, for as long as an older request may be open.
    invalidated: HashMap<Tag, u64>,
    /// The moment of the last invalidation, from `Engine::next_id`. It is 0 if there has been none.
    pub(super) last_invalidation: u64,
    /// The time of the last invalidation on the clock.
    pub(super) invalidated_at: Option<Duration>,
    /// The ids of the open requests, those of mutations included.
    open_requests: BTreeSet<u64>,
}

impl Tags {
    pub(super) fn open(&mut self, request: u64) {
        self.open_requests.insert(request);
    }

    pub(super) fn close(&mut self, request: u64) {
        self.open_requests.remove(&request);
        if self.open_requests.is_empty() {
            self.invalidated = HashMap::new();
        }
    }

    /// Whether any of `tags` was invalidated after `request` began.
    pub(super) fn is_invalidated(&self, tags: &[Tag], request: u64) -> bool {
        tags.iter().any(|tag| self.invalidated.get(tag).is_some_and(|&moment| moment > request))
    }

    /// Records that `tag` was just invalidated, if any request is open. When the map is full, it first
    /// drops the records that are older than every open request.
    fn note(&mut self, tag: Tag) {
        let Some(&oldest) = self.open_requests.first() else { return };
        if self.invalidated.len() == self.invalidated.capacity() {
            self.invalidated.retain(|_, moment| *moment > oldest);
            self.invalidated.reserve(self.invalidated.len() + 1);
        }
        self.invalidated.insert(tag, self.last_invalidation);
    }
}

impl Step<'_> {
    /// The tags that `key` provides with `data`. If its function panics, it provides none.
    pub(super) fn tags(&self, key: &Key, data: Option<&Value>) -> Vec<Tag> {
        catch_unwind(AssertUnwindSafe(|| key.tags(data))).unwrap_or_else(|_| {
            let error = format!("the `provides` of `{}` panicked", key.query.name()).into();
            self.engine.host.report(StoreError::Background { task: "the query cache", error });
            Vec::new()
        })
    }

    pub(super) fn set_tags(&mut self, key: &Key, tags: Vec<Tag>) {
        let Some(slot) = self.table.slots.get_mut(key).filter(|slot| slot.tags != tags) else {
            return;
        };
        let providers = &mut self.table.tags.providers;
        for tag in &slot.tags {
            let is_last =
                |keys: &mut BTreeMap<_, _>| keys.remove(&slot.id).is_some() && keys.is_empty();
            if providers.get_mut(tag).is_some_and(is_last) {
                providers.remove(tag);
            }
        }
        for tag in &tags {
            providers.entry(tag.clone()).or_default().insert(slot.id, key.clone());
        }
        slot.tags = tags;
    }

    pub(super) fn providers(&self, tags: &[Tag]) -> BTreeMap<u64, Key> {
        let providers = tags.iter().filter_map(|tag| self.table.tags.providers.get(tag)).flatten();
        providers.map(|(id, key)| (*id, key.clone())).collect()
    }

    pub(crate) fn invalidate(&mut self, tags: Vec<Tag>) {
        self.invalidate_with(tags, BTreeMap::new());
    }

    /// Invalidates `tags` in every client of the group, and also refreshes this client's entries in
    /// `matching`. A retired client passes the tags to its successor.
    pub(super) fn invalidate_with(&mut self, tags: Vec<Tag>, matching: BTreeMap<u64, Key>) {
        if let Some(successor) = self.engine.successor() {
            return successor.step(|step| step.invalidate(tags));
        }
        if !tags.is_empty() && !self.engine.others().is_empty() {
            let tags = tags.clone();
            self.pass_on(|step| step.invalidate_own(tags, BTreeMap::new()));
        }
        self.invalidate_own(tags, matching);
    }

    fn invalidate_own(&mut self, tags: Vec<Tag>, mut matching: BTreeMap<u64, Key>) {
        if tags.is_empty() && matching.is_empty() {
            return;
        }
        matching.extend(self.providers(&tags));
        self.table.tags.last_invalidation = self.engine.next_id();
        self.table.tags.invalidated_at = Some(self.now());
        for tag in tags {
            self.table.tags.note(tag);
        }
        for key in matching.values() {
            if let Some(open) = &mut self.slot(key).request {
                open.is_invalidated = true;
            }
            self.refresh(key);
        }
    }

    /// Fetches an entry that is in use, and removes one that is not.
    pub(super) fn refresh(&mut self, key: &Key) {
        match self.slot(key).users.all {
            0 => self.evict(key),
            _ => self.fetch(key, Direction::All),
        }
    }
}
