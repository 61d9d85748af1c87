//! The clients that work as one: those that are linked, or one client with those that it took over from.

use super::{Engine, Step, outbox::Outbox, renewal::Renewals};
use crate::{Activity, lock};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};

#[derive(Default)]
pub(super) struct Group {
    members: Mutex<Vec<Weak<Engine>>>,
    /// Whether there is more than one member. A lone client reads this at each step, and skips the lock.
    has_several: AtomicBool,
    pub(super) outbox: Outbox,
    pub(super) renewals: Renewals,
    pub(super) is_hidden: AtomicBool,
    /// Whether a member's cache was saved during a mutation, whose outcome nobody will ever hear.
    pub(super) has_lost_call: AtomicBool,
}

impl Group {
    pub(super) fn join(&self, engine: &Arc<Engine>) {
        let mut members = lock(&self.members);
        members.push(Arc::downgrade(engine));
        self.has_several.store(members.len() > 1, SeqCst);
    }

    /// Forgets the clients that were dropped, and says whether any is left.
    pub(super) fn prune(&self) -> bool {
        let mut members = lock(&self.members);
        members.retain(|member| member.strong_count() > 0);
        self.has_several.store(members.len() > 1, SeqCst);
        !members.is_empty()
    }
}

impl Engine {
    /// The other clients of its group.
    pub(super) fn others(&self) -> Vec<Arc<Self>> {
        if !self.group.has_several.load(SeqCst) {
            return Vec::new();
        }
        let members = lock(&self.group.members);
        let others = members.iter().filter(|member| !std::ptr::eq(member.as_ptr(), self));
        others.filter_map(Weak::upgrade).collect()
    }

    /// Has each client of the group do `work`, all in one change to the store.
    pub(crate) fn step_all(
        self: &Arc<Self>,
        work: impl FnOnce(&mut Step<'_>) + Clone + Send + 'static,
    ) {
        self.step(move |step| {
            step.pass_on(work.clone());
            work(step);
        });
    }

    pub(crate) fn activity(self: &Arc<Self>) -> Activity {
        let mut sum = Activity::default();
        for engine in self.others().iter().chain([self]) {
            if !engine.is_retired.load(SeqCst) {
                let host = &*engine.host;
                let own = host.read(|cache| Activity::in_cache(cache, host.endpoints()));
                sum = sum + own.unwrap_or_default();
            }
        }
        sum
    }
}

impl Step<'_> {
    /// Queues `work` for each other client of the group. It runs after this step, before the store is
    /// released.
    pub(super) fn pass_on(&self, work: impl FnOnce(&mut Step<'_>) + Clone + Send + 'static) {
        for other in self.engine.others() {
            lock(&other.queue).push_back(Box::new(work.clone()));
        }
    }
}
