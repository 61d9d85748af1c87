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
}

pub struct OpenRuns<M: Mode> {
    table: Arc<Mutex<Table<M>>>,
    unnoticed: Unnoticed,
}

struct Table<M: Mode> {
    by_id: BTreeMap<u64, Arc<Open<M>>>,
    by_group: HashMap<Group, u64>,
    /// What a transaction may yet take back, oldest first.
    undecided: BTreeMap<u64, (Arc<Open<M>>, Step)>,
    steps_taken: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Started,
    Closed { aborts: bool },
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
        self.take_step(host, run, Step::Started);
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
        self.take_step(host, &run, Step::Closed { aborts });
        Some(run)
    }

    fn take_step(&self, host: &impl Host<Mode = M>, run: &Arc<Open<M>>, step: Step) {
        let mut table = lock(&self.table);
        table.steps_taken += 1;
        let number = table.steps_taken;
        table.undecided.insert(number, (run.clone(), step));
        drop(table);
        host.after_transaction(move |host, is_kept| {
            let runs = host.open_runs();
            let mut table = lock(&runs.table);
            // A transaction's first step decides them all, so none is half undone at a dispatch.
            if table.undecided.contains_key(&number) {
                let steps = Vec::from_iter(table.undecided.split_off(&number).into_values());
                drop(table);
                if is_kept { Self::keep(&steps) } else { runs.take_back(host, &steps) }
            }
        });
    }

    fn keep(steps: &[(Arc<Open<M>>, Step)]) {
        for (run, step) in steps {
            if let Step::Closed { aborts } = step {
                run.retire(*aborts);
            }
        }
    }

    fn take_back(&self, host: &impl Host<Mode = M>, steps: &[(Arc<Open<M>>, Step)]) {
        for (run, step) in steps.iter().rev() {
            if *step == Step::Started {
                self.remove(run.abort.id());
                run.retire(true);
            } else {
                run.abort.set_suspended(false);
                self.insert(run);
            }
        }
        for (run, _) in steps {
            if run.is_finished.load(SeqCst) || run.abort.is_aborted() {
                self.abort_alone(host, run.abort.id());
            }
        }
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
        let table = Table {
            by_id: BTreeMap::new(),
            by_group: HashMap::new(),
            undecided: BTreeMap::new(),
            steps_taken: 0,
        };
        Self { table: Arc::new(Mutex::new(table)), unnoticed: Unnoticed::default() }
    }
}

impl<M: Mode> Clone for OpenRuns<M> {
    fn clone(&self) -> Self {
        Self { table: self.table.clone(), unnoticed: self.unnoticed.clone() }
    }
}
