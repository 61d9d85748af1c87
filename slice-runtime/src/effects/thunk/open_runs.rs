//! A store's record of its open runs: those that have had `pending` and no final action.
//!
//! It changes only inside `exclusive`, so a check and its action are one step, and whoever takes a
//! run out of it sends that run's one final action.

use super::host::Host;
use crate::effects::abort::Unnoticed;
use crate::effects::{AbortHandle, lock};
use crate::store::{CallbackMut, Mode, SubscriptionHandle};
use crate::wrapper::InstanceKey;
use core::any::Any;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, vec::Vec};

/// The runs that compete with each other: the thunk's name, its instance, and its arguments' key.
pub(super) type Group = (&'static str, InstanceKey, Option<InstanceKey>);

/// One run, as others see it.
pub struct Open<M: Mode> {
    pub(super) abort: AbortHandle,
    pub(super) instance: InstanceKey,
    pub(super) group: Option<Group>,
    /// Dispatches `rejected` to the store whose handle it is given.
    pub(super) send_aborted: Mutex<CallbackMut<M, Box<dyn Any>>>,
    /// What aborts it after an action.
    pub(super) followers: Mutex<Vec<SubscriptionHandle<M>>>,
    /// Its future has ended or was dropped.
    pub(super) is_finished: AtomicBool,
    /// Its `pending` was rolled back, so it gets no final action.
    pub(super) is_void: AtomicBool,
}

pub struct OpenRuns<M: Mode> {
    table: Arc<Mutex<Table<M>>>,
    unnoticed: Unnoticed,
}

struct Table<M: Mode> {
    by_id: BTreeMap<u64, Arc<Open<M>>>,
    by_group: HashMap<Group, u64>,
}

impl<M: Mode> OpenRuns<M> {
    pub(super) fn rival(&self, group: &Group) -> Option<Arc<Open<M>>> {
        let table = lock(&self.table);
        table.by_id.get(table.by_group.get(group)?).cloned()
    }

    pub(super) fn insert(&self, run: &Arc<Open<M>>) {
        run.abort.report_to(&self.unnoticed);
        let mut table = lock(&self.table);
        table.by_id.insert(run.abort.id(), run.clone());
        table.by_group.extend(run.group.clone().map(|group| (group, run.abort.id())));
    }

    /// Takes a run out, and leaves the rest to the caller.
    pub(super) fn remove(&self, id: u64) -> Option<Arc<Open<M>>> {
        let mut table = lock(&self.table);
        let run = table.by_id.remove(&id)?;
        if let Some(group) =
            run.group.as_ref().filter(|group| table.by_group.get(group) == Some(&id))
        {
            table.by_group.remove(group);
        }
        Some(run)
    }

    /// Call once `pending` is in. If a transaction takes that back, the run ends unseen.
    pub(super) fn started(&self, host: &impl Host<Mode = M>, run: &Arc<Open<M>>) {
        host.after_transaction(run.clone(), |run, host, is_kept| {
            if !is_kept {
                run.is_void.store(true, SeqCst);
                host.open_runs().remove(run.abort.id());
                run.retire(true);
            }
        });
    }

    /// Takes a run out for the caller to send its final action. If a transaction takes that back,
    /// the run is open again, or is aborted if it cannot go on.
    pub(super) fn close(
        &self,
        host: &impl Host<Mode = M>,
        id: u64,
        aborts: bool,
    ) -> Option<Arc<Open<M>>> {
        let run = self.remove(id)?;
        run.abort.set_suspended(aborts);
        host.after_transaction(run.clone(), move |run, host, is_kept| {
            run.abort.set_suspended(false);
            if is_kept {
                run.retire(aborts);
            } else if !run.is_void.load(SeqCst) {
                let runs = host.open_runs();
                runs.insert(&run);
                if run.is_finished.load(SeqCst) || run.abort.is_aborted() {
                    runs.abort_alone(host, run.abort.id());
                }
            }
        });
        Some(run)
    }

    /// Ends a run now, after the runs that it started.
    pub(super) fn abort(&self, host: &impl Host<Mode = M>, run: &AbortHandle) {
        run.children().iter().for_each(|child| self.abort(host, child));
        self.abort_alone(host, run.id());
    }

    fn abort_alone(&self, host: &impl Host<Mode = M>, id: u64) {
        if let Some(run) = self.close(host, id, true) {
            run.send_aborted(host);
        }
    }

    pub(super) fn abort_where(
        &self,
        host: &impl Host<Mode = M>,
        is_meant: impl Fn(&InstanceKey) -> bool,
    ) {
        let runs = Vec::from_iter(
            lock(&self.table).by_id.values().filter(|run| is_meant(&run.instance)).cloned(),
        );
        runs.iter().for_each(|run| self.abort(host, &run.abort));
    }

    /// Ends the runs that were aborted through their handles, so that their `rejected` does not
    /// land on top of what comes next.
    pub(super) fn catch_up(&self, host: &impl Host<Mode = M>) {
        let ids = core::mem::take(&mut *lock(&self.unnoticed));
        for id in ids {
            let run = lock(&self.table).by_id.get(&id).cloned();
            run.into_iter().for_each(|run| self.abort(host, &run.abort));
        }
    }
}

impl<M: Mode> Open<M> {
    pub(super) fn send_aborted(&self, host: &impl Host<Mode = M>) {
        lock(&self.send_aborted).call(host.erased_store());
    }

    fn retire(&self, aborts: bool) {
        lock(&self.followers).clear();
        if aborts {
            self.abort.abort();
        }
    }
}

impl<M: Mode> Default for OpenRuns<M> {
    fn default() -> Self {
        let table = Table { by_id: BTreeMap::new(), by_group: HashMap::new() };
        Self { table: Arc::new(Mutex::new(table)), unnoticed: Unnoticed::default() }
    }
}

impl<M: Mode> Clone for OpenRuns<M> {
    fn clone(&self) -> Self {
        Self { table: self.table.clone(), unnoticed: self.unnoticed.clone() }
    }
}
