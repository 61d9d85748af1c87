//! Tracks the clients of one store. A new client takes a cache over from the last one, since two clients
//! of one cache would each undo what the other does, without end.

use super::{Engine, Step, group::Group, storms::Failures};
use crate::cache::Revision;
use crate::{erased::Key, lock, private::QueryEvent};
use slice_runtime::wrapper::InstanceKey;
use std::collections::HashMap;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, Weak};

#[derive(Default)]
pub(crate) struct Clients {
    /// The clients of each cache, oldest first. All but the last are retired, and that one may be too.
    by_cache: HashMap<InstanceKey, Vec<Weak<Engine>>>,
    /// The groups of linked clients, by the number that `Config::linked` gave them.
    linked: HashMap<u64, Arc<Group>>,
    pub(super) failures: Failures,
}

impl Clients {
    /// The caller must drop these after the registry's lock, since dropping a client takes it.
    fn of(&self, cache: &InstanceKey) -> Vec<Arc<Engine>> {
        self.by_cache.get(cache).into_iter().flatten().filter_map(Weak::upgrade).collect()
    }
}

/// The clients of one store, kept as an attachment of that store.
pub(crate) type Registry = Arc<Mutex<Clients>>;

/// The group for a new client of `cache`. One that is not linked joins the client that it takes
/// over from, whose mutations may still be waiting for the network.
pub(super) fn group_for(registry: &Registry, cache: &InstanceKey, link: Option<u64>) -> Arc<Group> {
    if let Some(link) = link {
        return lock(registry).linked.entry(link).or_default().clone();
    }
    let formers = lock(registry).of(cache);
    match formers.last() {
        Some(former) if former.config.link.is_none() => former.group.clone(),
        _ => Arc::default(),
    }
}

impl Engine {
    /// Joins the group, becomes the cache's client, and retires the client that the cache had before.
    pub(super) fn take_over(self: &Arc<Self>) {
        let formers = {
            let mut clients = lock(&self.registry);
            self.group.join(self);
            // The group's last client may have been dropped since `group_for`, which removes the group
            // from the registry. So it is put back.
            clients.linked.extend(self.config.link.map(|link| (link, self.group.clone())));
            let formers = clients.of(&self.cache_key);
            clients.by_cache.entry(self.cache_key.clone()).or_default().push(Arc::downgrade(self));
            formers
        };
        self.has_formers.store(!formers.is_empty(), SeqCst);
        if let Some(former) = formers.last() {
            former.is_retired.store(true, SeqCst);
            former.step(|_| {});
        }
    }

    /// The cache's current client, if this one is retired.
    pub(super) fn successor(&self) -> Option<Arc<Self>> {
        if !self.is_retired.load(SeqCst) {
            return None;
        }
        let mut clients = lock(&self.registry).of(&self.cache_key);
        clients.pop().filter(|last| !last.is_retired.load(SeqCst))
    }

    /// The retired clients of this one's cache that are still there.
    fn formers(&self) -> Vec<Arc<Self>> {
        if !self.has_formers.load(SeqCst) {
            return Vec::new();
        }
        let mut clients = lock(&self.registry).of(&self.cache_key);
        clients.retain(|client| client.is_retired.load(SeqCst));
        clients
    }

    /// Removes this client from the registry and from its group, when it is dropped.
    pub(super) fn resign(&self) {
        let mut clients = lock(&self.registry);
        if let Some(of_cache) = clients.by_cache.get_mut(&self.cache_key) {
            of_cache.retain(|client| client.strong_count() > 0);
            if of_cache.is_empty() {
                clients.by_cache.remove(&self.cache_key);
            }
        }
        if !self.group.prune()
            && let Some(link) = self.config.link
        {
            clients.linked.remove(&link);
        }
    }
}

impl Step<'_> {
    /// Ends this client's queries, and makes it treat its cache as absent. Its mutations go on.
    pub(super) fn retire(&mut self) {
        if std::mem::replace(&mut self.table.epoch, Revision::ABSENT.epoch)
            != Revision::ABSENT.epoch
        {
            for key in Vec::from_iter(self.table.slots.keys().cloned()) {
                self.abort(&key);
            }
        }
    }

    /// Marks an entry that has just got data as stale in the cache, if a retired client has a call open.
    ///
    /// The cache does not show such a call. So if it is saved, or this client is dropped, nothing else
    /// would tell the next client that the call may have outdated the entry.
    pub(super) fn mark_if_call_is_hidden(&mut self, key: &Key) {
        let mut clients = self.engine.formers().into_iter().chain(self.engine.others());
        if clients.any(|it| it.is_retired.load(SeqCst) && it.has_open_calls.load(SeqCst)) {
            self.mark_stale_in_cache(key);
        }
    }

    /// Does the same for all entries, if this client is itself retired and begins a call.
    pub(super) fn mark_all_if_retired(&mut self) {
        if self.engine.is_retired.load(SeqCst) {
            let keys = self.read(|cache| self.engine.host.endpoints().keys(cache));
            keys.iter().flatten().for_each(|key| self.mark_stale_in_cache(key));
        }
    }

    /// Notes in the cache itself, where it outlasts this client, that the entry may be out of date.
    /// An entry that is being fetched counts as such already.
    pub(super) fn mark_stale_in_cache(&mut self, key: &Key) {
        if self.entry(key).is_some_and(|entry| !entry.is_stale && !entry.is_fetching) {
            let action = key.action(QueryEvent::Cancelled);
            if self.engine.is_retired.load(SeqCst) {
                // A retired client treats its cache as absent, so `dispatch` would do nothing.
                self.engine.send(action);
            } else {
                self.dispatch(action);
            }
        }
    }

    /// If this client is retired, has the cache's current client refresh every entry. That stands in for
    /// the edits and writes of a call, which a retired client cannot make.
    pub(super) fn have_successor_refresh_all(&self) {
        if let Some(successor) = self.engine.successor() {
            successor.step(|step| {
                let slots = step.table.slots.iter();
                let all = slots.map(|(key, slot)| (slot.id, key.clone())).collect();
                step.invalidate_with(Vec::new(), all);
            });
        }
    }

    /// Tells the cache's retired clients of a reset. They do not watch the cache, but their mutations
    /// have to be abandoned too.
    pub(super) fn pass_reset_to_formers(&self) {
        for former in self.engine.formers() {
            former.resets.fetch_add(1, SeqCst);
            former.step(|step| step.abandon_calls(false));
        }
    }
}
