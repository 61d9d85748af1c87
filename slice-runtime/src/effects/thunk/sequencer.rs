//! Puts the actions of a run, and of the runs that it competes with, in order.

use super::lifecycle::{Stage, StageOf, ThunkResult};
use super::open_runs::{Group, Open, OpenRuns};
use super::{Concurrency, MakeAction, ThunkError, ThunkMeta};
use crate::Rejection;
use crate::effects::lock;
use crate::store::{Mode, StoreHandle};
use crate::wrapper::Place;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// What decides whether a run starts.
pub(super) struct Entry<T, Args> {
    pub(super) arguments: Args,
    pub(super) condition: fn(&T, &Args) -> bool,
    pub(super) concurrency: Concurrency,
}

/// Sends the actions of one run. Each step is inside `exclusive`, so that the steps of
/// competing runs cannot interleave across threads.
pub struct Sequencer<At: Place, Args, R: ThunkResult> {
    pub(super) place: At,
    pub(super) action: MakeAction<At::Inner, Args, R>,
    pub(super) open: Arc<Open<Args>>,
    pub(super) group: Option<(OpenRuns<Args>, Group)>,
}

impl<At: Place, Args: Clone, R: ThunkResult> Sequencer<At, Args, R> {
    /// Says whether the run has started.
    pub(super) fn begin<M: Mode>(
        &self,
        store: &StoreHandle<At::Outer, M>,
        entry: Entry<At::Inner, Args>,
    ) -> bool {
        store.exclusive(|| {
            if !store.read(|root| {
                self.place.get(root).is_some_and(|slice| (entry.condition)(slice, &entry.arguments))
            }) {
                return false;
            }
            if let Some((runs, group)) = &self.group {
                while let Some(rival) = runs.get(group) {
                    if entry.concurrency == Concurrency::First && !rival.abort.is_aborted() {
                        return false;
                    }
                    rival.abort.abort();
                    self.close(store, &rival, Stage::Rejected(ThunkError::Aborted));
                }
                runs.insert(group, &self.open);
            }
            let meta = ThunkMeta::new(entry.arguments);
            *lock(&self.open.meta) = Some(meta.clone());
            let sent = catch_unwind(AssertUnwindSafe(|| self.send(store, Stage::Pending, meta)));
            if !matches!(sent, Ok(Ok(()))) {
                self.take_meta(&self.open);
            }
            sent.unwrap_or_else(|panic| resume_unwind(panic))
                .map_err(|rejection| store.report(rejection.into()))
                .is_ok()
        })
    }

    /// Sends the final action. False if the run has had one.
    pub(super) fn end<M: Mode>(
        &self,
        store: &StoreHandle<At::Outer, M>,
        stage: StageOf<R>,
    ) -> bool {
        store.exclusive(|| self.close(store, &self.open, stage))
    }

    fn close<M: Mode>(
        &self,
        store: &StoreHandle<At::Outer, M>,
        run: &Open<Args>,
        stage: StageOf<R>,
    ) -> bool {
        let Some(meta) = self.take_meta(run) else {
            return false;
        };
        if let Err(rejection) = self.send(store, stage, meta) {
            store.report(rejection.into());
        }
        true
    }

    fn take_meta(&self, run: &Open<Args>) -> Option<ThunkMeta<Args>> {
        let meta = lock(&run.meta).take()?;
        if let Some((runs, group)) = &self.group {
            runs.remove(group);
        }
        Some(meta)
    }

    fn send<M: Mode>(
        &self,
        store: &StoreHandle<At::Outer, M>,
        stage: StageOf<R>,
        meta: ThunkMeta<Args>,
    ) -> Result<(), Rejection> {
        store.try_dispatch(self.place.action((self.action)(stage, meta)))
    }
}
