//! A store's record of its open runs: those that have had `pending` and no final action.
//!
//! It changes only inside `exclusive`, so a check and its action are one step, and whoever takes a
//! run out of it sends that run's one final action.

use super::job::Concurrency;
use super::ledger::{Ledger, Open, Transition};
use crate::effects::{AbortHandle, lock};
use crate::internal::Engine;
use crate::store::Mode;
use core::any::Any;
use core::sync::atomic::Ordering::SeqCst;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};
use std::{string::String, vec::Vec};

/// A store has one, as an attachment.
pub struct OpenRuns<M: Mode>(Arc<Mutex<Ledger<M>>>);

/// Why a run made no action.
pub(super) enum Refusal {
    Aborted,
    Skipped,
    /// What the store could not supply.
    Missing(String),
}

/// Dispatches the action in `parcel`, and says whether it was accepted.
fn send<M: Mode>(engine: &Engine<'_, M>, run: &Open<M>, parcel: &mut dyn Any) -> bool {
    let sent = engine.at(&run.route).send_parcel(parcel);
    sent.map_err(|rejection| engine.report_rejection(rejection)).is_ok()
}

fn send_aborted<M: Mode>(engine: &Engine<'_, M>, run: &Open<M>) {
    let mut parcel = lock(&run.aborted_action).call(());
    send(engine, run, &mut *parcel);
}

impl<M: Mode> OpenRuns<M> {
    /// Those of a store that has had a run.
    fn of(engine: &Engine<'_, M>) -> Self {
        engine.attached().expect("a run has made the attachment")
    }

    /// Opens a run with the `pending` action in `parcel`, unless a rival or middleware stops it.
    pub(super) fn open(
        &self,
        engine: &Engine<'_, M>,
        run: Open<M>,
        concurrency: Concurrency,
        parcel: &mut dyn Any,
    ) -> Result<Arc<Open<M>>, Refusal> {
        while let Some(rival) = { lock(&self.0).rival(&run) } {
            if concurrency == Concurrency::First && !rival.is_aborted() {
                return Err(Refusal::Skipped);
            }
            self.abort(engine, &rival);
        }
        // A child of the rival, perhaps.
        if run.abort.is_aborted() {
            return Err(Refusal::Aborted);
        }
        let run = Arc::new(run);
        lock(&self.0).insert(&run);
        let sent = catch_unwind(AssertUnwindSafe(|| send(engine, &run, parcel)));
        if !matches!(sent, Ok(true)) {
            lock(&self.0).remove(run.abort.id());
            return Err(sent.map_or_else(|panic| resume_unwind(panic), |_| Refusal::Skipped));
        }
        self.note(engine, &run, Transition::Opened);
        self.follow(engine, &run);
        Ok(run)
    }

    /// From now on, an action that matches `abort_on` or removes the run's instance aborts it.
    fn follow(&self, engine: &Engine<'_, M>, run: &Arc<Open<M>>) {
        let (needs_actions, needs_removals) = lock(&self.0).file(run);
        if needs_actions {
            let follower = engine.follow_actions(
                M::admit(()),
                |_, engine, action| lock(&Self::of(engine).0).stopped_by(action),
                |_, engine, stopped| Self::of(engine).abort_each(engine, stopped),
            );
            lock(&self.0).follower_of_actions = Some(follower);
        }
        if needs_removals {
            let follower = engine.follow_removals(M::admit(()), |_, engine| {
                let (runs, reading) = (Self::of(engine), engine.read());
                let gone = lock(&runs.0).find_gone(reading.any_root().state);
                reading.end();
                runs.abort_each(engine, gone);
            });
            lock(&self.0).follower_of_removals = Some(follower);
        }
        if !run.route.is_fixed() {
            // A reaction to `pending` may have removed it already.
            let reading = engine.read();
            let is_gone = run.route.descend(reading.any_root()).is_none();
            reading.end();
            if is_gone {
                self.abort(engine, &run.abort);
            }
        }
    }

    /// Ends a run whose future has ended or was dropped, with the action in `result`, or without one
    /// as aborted. Says whether the result counts, which it does not if the run was over already.
    pub(super) fn end(
        &self,
        engine: &Engine<'_, M>,
        run: &Open<M>,
        mut result: Option<&mut dyn Any>,
    ) -> bool {
        let mut counts = false;
        engine.in_batch(true, &mut || {
            run.is_finished.store(true, SeqCst);
            counts = result.is_some() && self.close(engine, run.abort.id(), false).is_some();
            self.catch_up(engine, &run.abort);
            let Some(parcel) = &mut result else { return self.abort(engine, &run.abort) };
            // If its result is refused, the run still has to be seen to end.
            if counts && !send(engine, run, *parcel) {
                send_aborted(engine, run);
            }
        });
        counts
    }

    /// Aborts a run whose future was dropped, as soon as this thread may dispatch.
    pub(super) fn abandon(engine: &Engine<'_, M>, run: &AbortHandle) {
        let abandoned = catch_unwind(AssertUnwindSafe(|| {
            let run = run.clone();
            engine.defer(engine.work(M::admit(()), move |_, engine, _| {
                engine.in_batch(true, &mut || {
                    let runs = Self::of(engine);
                    runs.catch_up(engine, &run);
                    runs.abort(engine, &run);
                });
            }));
        }));
        // A second panic during unwinding would abort the process.
        if let Err(panic) = abandoned
            && !std::thread::panicking()
        {
            resume_unwind(panic);
        }
    }

    /// Ends the runs that were aborted through their handles, so that their `rejected` does not land
    /// on top of what comes next. `any` is the handle of any run in the store.
    pub(super) fn catch_up(&self, engine: &Engine<'_, M>, any: &AbortHandle) {
        for id in any.take_unnoticed() {
            self.abort_alone(engine, id);
        }
    }

    /// Aborts the runs in the `slots` of the slice that `engine` is for.
    pub(super) fn abort_within(&self, engine: &Engine<'_, M>, slots: usize) {
        engine.in_batch(true, &mut || {
            let runs = lock(&self.0).within(engine.route, slots);
            self.abort_each(engine, runs);
        });
    }

    fn abort_each(&self, engine: &Engine<'_, M>, runs: Vec<AbortHandle>) {
        for run in runs {
            self.abort(engine, &run);
        }
    }

    /// Ends a run now, after the runs that it started.
    fn abort(&self, engine: &Engine<'_, M>, run: &AbortHandle) {
        for run in run.subtree() {
            self.abort_alone(engine, run.id());
        }
    }

    fn abort_alone(&self, engine: &Engine<'_, M>, id: u64) {
        if let Some(run) = self.close(engine, id, true) {
            send_aborted(engine, &run);
        }
    }

    /// Takes a run out for the caller to send its final action.
    fn close(&self, engine: &Engine<'_, M>, id: u64, aborts: bool) -> Option<Arc<Open<M>>> {
        let run = lock(&self.0).remove(id)?;
        run.abort.set_suspended(aborts);
        self.note(engine, &run, if aborts { Transition::Aborted } else { Transition::Ended });
        Some(run)
    }

    /// Makes a transition final, or takes it back, once it is known whether its action stays.
    fn note(&self, engine: &Engine<'_, M>, run: &Arc<Open<M>>, transition: Transition) {
        let number = lock(&self.0).add_undecided(run, transition);
        engine.after_transaction(engine.work(M::admit(()), move |_, engine, is_kept| {
            let runs = Self::of(engine);
            // A transaction's first transition decides them all, so none is half undone at a dispatch.
            let transitions = lock(&runs.0).take_undecided(number);
            if !is_kept {
                return runs.take_back(engine, &transitions);
            }
            for (run, transition) in transitions {
                if transition == Transition::Aborted {
                    run.abort.abort();
                }
            }
        }));
    }

    /// A run whose `pending` is rolled back ends unseen. One whose final action is rolled back is
    /// open again, and is aborted if it cannot go on.
    fn take_back(&self, engine: &Engine<'_, M>, transitions: &[(Arc<Open<M>>, Transition)]) {
        for (run, transition) in transitions.iter().rev() {
            if *transition == Transition::Opened {
                lock(&self.0).remove(run.abort.id());
                run.abort.abort();
            } else {
                run.abort.set_suspended(false);
                lock(&self.0).insert(run);
            }
        }
        for (run, _) in transitions {
            if run.is_finished.load(SeqCst) || run.abort.is_aborted() {
                self.abort_alone(engine, run.abort.id());
            } else {
                self.follow(engine, run);
            }
        }
    }
}

impl<M: Mode> Default for OpenRuns<M> {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Ledger::new())))
    }
}

impl<M: Mode> Clone for OpenRuns<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
