//! Dispatches on behalf of a run, and finishes the runs that were aborted through their handles.
//!
//! An `AbortHandle` has no store, so it only marks its run as aborted. The run's `rejected` action
//! and the ends of its undo groups are sent at the first of these moments: the run's next poll, the
//! next action of any run, or the cancellation by a listener, if a listener has aborted it.

use super::abort::SharedGroups;
use super::thunk::OpenRuns;
use super::{AbortHandle, lock};
use crate::internal::{Engine, Panics};
use crate::store::Mode;

/// Calls `dispatch` unless `run` was aborted. Other threads are kept out of the store from the
/// check until the dispatch is done.
pub(super) fn unless_aborted<M: Mode>(
    engine: &Engine<'_, M>,
    run: &AbortHandle,
    dispatch: &mut dyn FnMut(),
) {
    engine.in_batch(true, &mut || {
        catch_up(engine, run);
        if run.may_dispatch() {
            engine.send_as(run.id(), dispatch, &|groups| run.note_groups(groups));
        }
    });
}

/// Ends the aborted runs now, so that their last actions do not land on top of what comes next. Call
/// it with the other threads kept out. `any` is the handle of any run in the store.
pub(super) fn catch_up<M: Mode>(engine: &Engine<'_, M>, any: &AbortHandle) {
    let mut panics = Panics::default();
    for (id, groups) in any.take_unnoticed() {
        if let Some(runs) = engine.attached::<OpenRuns<M>>() {
            panics.catch(|| runs.abort_alone(engine, id));
        }
        if let Some(groups) = groups {
            panics.catch(|| end_groups(engine, &groups));
        }
    }
    panics.resume();
}

/// Ends the undo groups that a run has left open.
pub(super) fn end_groups<M: Mode>(engine: &Engine<'_, M>, groups: &SharedGroups) {
    // The endings may set off more actions of the run, so the lock must not be held meanwhile.
    let groups = lock(groups).clone();
    engine.end_groups(&groups);
}

/// Runs [`catch_up`] as soon as this thread may dispatch, which makes it safe in a destructor.
pub(super) fn catch_up_soon<M: Mode>(engine: &Engine<'_, M>, any: &AbortHandle) {
    if !any.has_unnoticed() {
        return;
    }
    let (mut panics, any) = (Panics::default(), any.clone());
    panics.catch(|| {
        engine.defer(engine.work(M::admit(()), move |_, engine, _| {
            engine.in_batch(true, &mut || catch_up(engine, &any));
        }));
    });
    // A second panic during unwinding would abort the process.
    if !std::thread::panicking() {
        panics.resume();
    }
}
