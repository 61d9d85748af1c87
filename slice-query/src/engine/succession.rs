//! Hands a cache over from one client to the next. Two clients that both kept it would each undo
//! what the other does, without end.

use super::{Engine, Step};
use crate::cache::Revision;
use crate::lock;
use slice_runtime::wrapper::InstanceKey;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

/// The newest client of each cache in a store.
pub(crate) type Keepers = Arc<Mutex<HashMap<InstanceKey, Weak<Engine>>>>;

impl Engine {
    pub(super) fn take_over(self: &Arc<Self>) {
        let (keepers, cache) = &self.keepers;
        let former = lock(keepers).insert(cache.clone(), Arc::downgrade(self));
        if let Some(former) = former.and_then(|former| former.upgrade()) {
            former.is_retired.store(true, std::sync::atomic::Ordering::SeqCst);
            former.step(|_| {});
        }
    }

    /// The client that keeps the cache now, if that is another.
    pub(super) fn successor(&self) -> Option<Arc<Self>> {
        let (keepers, cache) = &self.keepers;
        let keeper =
            lock(keepers).get(cache).filter(|keeper| !std::ptr::eq(keeper.as_ptr(), self)).cloned();
        keeper?.upgrade()
    }

    pub(super) fn resign(&self) {
        let (keepers, cache) = &self.keepers;
        let mut keepers = lock(keepers);
        if keepers.get(cache).is_some_and(|keeper| std::ptr::eq(keeper.as_ptr(), self)) {
            keepers.remove(cache);
        }
    }
}

impl Step<'_> {
    /// From now on this client takes its cache for absent. Its mutations still go on.
    pub(super) fn retire(&mut self) {
        if std::mem::replace(&mut self.table.epoch, Revision::ABSENT.epoch)
            != Revision::ABSENT.epoch
        {
            for key in Vec::from_iter(self.table.slots.keys().cloned()) {
                self.abort(&key);
            }
        }
    }
}
