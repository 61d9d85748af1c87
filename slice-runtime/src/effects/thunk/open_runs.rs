//! A store's record of its open runs: those that have had `pending` and no final action.
//!
//! The record changes only inside `exclusive`, so no other thread can come between a check and the
//! action that follows from it. Whoever takes a run out of the record sends that run's one final
//! action.

use super::arrival::send;
use super::job::Concurrency;
use super::ledger::{Ledger, Open, Transition};
use crate::effects::sending::{catch_up, end_groups};
use crate::effects::{AbortHandle, lock};
use crate::internal::{Engine, Panics};
use crate::store::Mode;
use core::any::Any;
use core::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::{string::String, vec::Vec};

/// The open runs of one store, which keeps them as an attachment.
pub struct OpenRuns<M: Mode>(Arc<Mutex<Ledger<M>>>);

/// Why a run did not start. Such a run dispatches no action.
pub(super) enum Refusal {
    Aborted,
    Skipped,
    /// The store could not supply a parameter, which the text names.
    Missing(String),
}

/// Sends the final action of a closed run: the one in `result`, or else a `rejected` that says it
/// was aborted. The run's undo groups end afterwards, so that they include this action.
fn finish<M: Mode>(
    engine: &Engine<'_, M>,
    run: &Open<M>,
    result: Option<&mut dyn Any>,
    panics: &mut Panics,
) {
    // If the result is refused, the run ends as aborted, so that it does not stay loading.
    if !result.is_some_and(|parcel| send(engine, run, parcel, panics)) {
        panics.catch(|| {
            let mut parcel = lock(&run.aborted_action).call(());
            engine.at(&run.route).send_or_report(&mut *parcel);
        });
    }
    if let Some(groups) = run.abort.groups() {
        panics.catch(|| end_groups(engine, groups));
    }
}

impl<M: Mode> OpenRuns<M> {
    /// The open runs of a store on which a thunk has already been run.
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
        // Aborting a rival has also aborted this run, if the rival is its parent.
        if run.abort.is_aborted() {
            return Err(Refusal::Aborted);
        }
        let (run, mut panics) = (Arc::new(run), Panics::default());
        lock(&self.0).insert(&run);
        self.note(engine, &run, Transition::Opened);
        self.follow(engine, &run);
        if !send(engine, &run, parcel, &mut panics) {
            lock(&self.0).remove(run.abort.id());
            panics.resume();
            return Err(Refusal::Skipped);
        }
        // Middleware may have held `pending` back, or dispatched something that has ended the run.
        // So the run is open exactly if the ledger still has it.
        run.abort.set_open(lock(&self.0).get(run.abort.id()).is_some());
        if panics.has_caught() || run.abort.is_aborted() {
            panics.catch(|| self.abort(engine, &run.abort));
        }
        panics.resume();
        Ok(run)
    }

    /// Sets up the followers that abort the run when an action matches its `abort_on`, or removes
    /// its instance.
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
    }

    /// Ends a run with the action in `result`, or as aborted if there is none. Call it once the
    /// run's future is done. Returns whether the result counts, which it does not if the run was
    /// aborted or closed already.
    pub(super) fn end(
        &self,
        engine: &Engine<'_, M>,
        run: &Open<M>,
        mut result: Option<&mut dyn Any>,
    ) -> bool {
        let mut counts = false;
        engine.in_batch(true, &mut || {
            let mut panics = Panics::default();
            run.is_finished.store(true, SeqCst);
            counts = result.is_some()
                && !run.abort.is_aborted()
                && self.close(engine, run.abort.id(), false).is_some();
            panics.catch(|| catch_up(engine, &run.abort));
            if counts {
                finish(engine, run, result.take(), &mut panics);
            } else {
                panics.catch(|| self.abort(engine, &run.abort));
            }
            panics.resume();
        });
        counts
    }

    /// Aborts the runs in the `slots` of the slice that `engine` is for.
    pub(super) fn abort_within(&self, engine: &Engine<'_, M>, slots: usize) {
        engine.in_batch(true, &mut || {
            let runs = lock(&self.0).within(engine.route, slots);
            self.abort_each(engine, runs);
        });
    }

    /// Ends these runs now, each after the runs that it started.
    fn abort_each(&self, engine: &Engine<'_, M>, runs: Vec<AbortHandle>) {
        let mut panics = Panics::default();
        for run in runs.iter().flat_map(AbortHandle::subtree) {
            panics.catch(|| self.abort_alone(engine, run.id()));
        }
        panics.resume();
    }

    fn abort(&self, engine: &Engine<'_, M>, run: &AbortHandle) {
        self.abort_each(engine, Vec::from([run.clone()]));
    }

    /// Ends one run as aborted, and sends no action for the runs that it started.
    pub(in crate::effects) fn abort_alone(&self, engine: &Engine<'_, M>, id: u64) {
        let Some(run) = lock(&self.0).get(id) else { return };
        if !run.abort.is_open() {
            // The run's `pending` is still in the middleware, and has to come before `rejected`. So
            // the run is only marked here, and `open` ends it.
            return run.abort.abort();
        }
        let mut panics = Panics::default();
        self.close(engine, id, true);
        finish(engine, &run, None, &mut panics);
        panics.resume();
    }

    /// Takes a run out of the ledger. The caller must then send its final action.
    fn close(&self, engine: &Engine<'_, M>, id: u64, aborts: bool) -> Option<Arc<Open<M>>> {
        let run = lock(&self.0).remove(id)?;
        run.abort.set_suspended(aborts);
        self.note(engine, &run, if aborts { Transition::Aborted } else { Transition::Ended });
        Some(run)
    }

    /// Makes a transition final. Inside a transaction it waits for the outcome, and takes the
    /// transition back after a rollback.
    fn note(&self, engine: &Engine<'_, M>, run: &Arc<Open<M>>, transition: Transition) {
        if !engine.is_in_transaction() {
            return transition.make_final(run);
        }
        let number = lock(&self.0).add_undecided(run, transition);
        engine.after_transaction(engine.work(M::admit(()), move |_, engine, is_kept| {
            let runs = Self::of(engine);
            // The callback of a transaction's first transition settles them all, so that no
            // dispatch finds them half rolled back.
            let transitions = lock(&runs.0).take_undecided(number);
            if !is_kept {
                return runs.take_back(engine, &transitions);
            }
            for (run, transition) in transitions {
                transition.make_final(&run);
            }
        }));
    }

    /// Undoes the transitions of a transaction that was rolled back. A run whose `pending` was
    /// rolled back ends with no action. A run whose final action was rolled back is open again, and
    /// is aborted if it cannot go on.
    fn take_back(&self, engine: &Engine<'_, M>, transitions: &[(Arc<Open<M>>, Transition)]) {
        for (run, transition) in transitions.iter().rev() {
            if *transition == Transition::Opened {
                lock(&self.0).remove(run.abort.id());
                run.abort.abort();
            } else {
                run.abort.set_suspended(false);
                run.abort.set_open(true);
                lock(&self.0).insert(run);
            }
        }
        let mut ended = Vec::new();
        for (run, _) in transitions {
            let reading = engine.read();
            let is_gone = run.route.descend(reading.any_root()).is_none();
            reading.end();
            if is_gone || run.abort.is_aborted() {
                ended.push(run.abort.clone());
            } else if run.is_finished.load(SeqCst) {
                self.abort_alone(engine, run.abort.id());
            } else {
                self.follow(engine, run);
            }
        }
        self.abort_each(engine, ended);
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
