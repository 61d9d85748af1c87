//! Tracks the clients of one store. A new client takes a cache over from the last one, since two clients
//! of one cache would each undo what the other does, without end.

use super::{Engine, Step, group::Group, storms::Failures};
use crate::cache::Revision;
use crate::lock;
use slice_runtime::wrapper::InstanceKey;
use std::collections::HashMap;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, Weak};

#[derive(Default)]
pub(crate) struct Clients {
    /// The newest client of each cache.
    keepers: HashMap<InstanceKey, Weak<Engine>>,
    /// The groups of linked clients, by the number that `Config::linked` gave them.
    linked: HashMap<u64, Arc<Group>>,
    pub(super) failures: Failures,
}

/// The clients of one store, kept as an attachment of that store.
pub(crate) type Registry = Arc<Mutex<Clients>>;

/// The group for a new client of `cache`. One that is not linked joins the client that it takes
/// over from, whose mutations may still be waiting for the network.
pub(super) fn group_for(registry: &Registry, cache: &InstanceKey, link: Option<u64>) -> Arc<Group> {
    if let Some(link) = link {
        return lock(registry).linked.entry(link).or_default().clone();
    }
    let former = lock(registry).keepers.get(cache).and_then(Weak::upgrade);
    match former {
        Some(former) if former.config.link.is_none() => former.group.clone(),
        _ => Arc::default(),
    }
}

impl Engine {
    /// Joins the group, becomes the cache's client, and retires the client that the cache had before.
    pub(super) fn take_over(self: &Arc<Self>) {
        let former = {
            let mut clients = lock(&self.registry);
            self.group.join(self);
            // The group's last client may have been dropped since `group_for`, which removes the group
            // from the registry. So it is put back.
            clients.linked.extend(self.config.link.map(|link| (link, self.group.clone())));
            clients.keepers.insert(self.cache_key.clone(), Arc::downgrade(self))
        };
        if let Some(former) = former.and_then(|former| former.upgrade()) {
            former.is_retired.store(true, SeqCst);
            former.step(|_| {});
            let mut formers = lock(&self.formers);
            formers
                .extend(lock(&former.formers).iter().filter(|it| it.strong_count() > 0).cloned());
            formers.push(Arc::downgrade(&former));
        }
    }

    /// The cache's current client, if this one is retired.
    pub(super) fn successor(&self) -> Option<Arc<Self>> {
        if !self.is_retired.load(SeqCst) {
            return None;
        }
        lock(&self.registry).keepers.get(&self.cache_key)?.upgrade()
    }

    /// Removes this client from the registry and from its group, when it is dropped.
    pub(super) fn resign(&self) {
        let mut clients = lock(&self.registry);
        let keeper = clients.keepers.get(&self.cache_key);
        if keeper.is_some_and(|keeper| std::ptr::eq(keeper.as_ptr(), self)) {
            clients.keepers.remove(&self.cache_key);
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

    /// Tells the cache's retired clients of a reset. They do not watch the cache, but their mutations
    /// have to be abandoned too.
    pub(super) fn pass_reset_to_formers(&self) {
        let formers = Vec::from_iter(lock(&self.engine.formers).iter().filter_map(Weak::upgrade));
        for former in formers {
            former.resets.fetch_add(1, SeqCst);
            former.step(|step| step.abandon_calls(false));
        }
    }
}
