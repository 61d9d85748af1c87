//! Puts the actions of a run, and of the runs that it competes with, in order.

use super::host::Host;
use super::lifecycle::{Stage, StageOf, ThunkResult};
use super::open_runs::{Group, Open, OpenRuns};
use super::{Concurrency, MakeAction, ThunkError, ThunkMeta};
use crate::Rejection;
use crate::effects::lock;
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
    pub(super) fn begin(
        &self,
        host: &impl Host<Root = At::Outer>,
        entry: Entry<At::Inner, Args>,
    ) -> bool {
        host.exclusive(|| {
            if Some(true)
                != host.try_read(|root| {
                    self.place
                        .get(root)
                        .is_some_and(|slice| (entry.condition)(slice, &entry.arguments))
                })
            {
                return false;
            }
            if let Some((runs, group)) = &self.group {
                while let Some(rival) = runs.get(group) {
                    if entry.concurrency == Concurrency::First && !rival.abort.is_aborted() {
                        return false;
                    }
                    rival.abort.abort();
                    self.close(host, &rival, Stage::Rejected(ThunkError::Aborted));
                }
                runs.insert(group, &self.open);
            }
            let meta = ThunkMeta::new(entry.arguments);
            *lock(&self.open.meta) = Some(meta.clone());
            let sent = catch_unwind(AssertUnwindSafe(|| self.send(host, Stage::Pending, meta)));
            if !matches!(sent, Ok(Ok(()))) {
                self.take_meta(&self.open);
            }
            sent.unwrap_or_else(|panic| resume_unwind(panic))
                .map_err(|rejection| host.report(rejection.into()))
                .is_ok()
        })
    }

    /// Sends the final action. False if the run has had one.
    pub(super) fn end(&self, host: &impl Host<Root = At::Outer>, stage: StageOf<R>) -> bool {
        host.exclusive(|| self.close(host, &self.open, stage))
    }

    fn close(
        &self,
        host: &impl Host<Root = At::Outer>,
        run: &Open<Args>,
        stage: StageOf<R>,
    ) -> bool {
        let Some(meta) = self.take_meta(run) else {
            return false;
        };
        if let Err(rejection) = self.send(host, stage, meta) {
            host.report(rejection.into());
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

    fn send(
        &self,
        host: &impl Host<Root = At::Outer>,
        stage: StageOf<R>,
        meta: ThunkMeta<Args>,
    ) -> Result<(), Rejection> {
        host.try_dispatch(self.place.action((self.action)(stage, meta)))
    }
}
