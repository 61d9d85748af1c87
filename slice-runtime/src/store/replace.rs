//! Replaces the whole state.

use super::StoreHandle;
use super::engine::{Core, Engine};
use super::hooks::commit::Cause;
use super::mode::{Mode, StateLock};
use super::panics::Panics;
use super::states::States;
use crate::Slice;
use crate::erased::downcast;
use core::any::Any;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Puts in a new state, and returns the old one. Every watcher wakes, middleware is not asked,
    /// and observers see [`Cause::Replaced`].
    pub fn replace(&self, state: S) -> S {
        self.engine().edit(|engine, core, panics| {
            engine.leave_preview(core, panics);
            swap(core, state, Cause::Replaced, panics)
        })
    }

    /// Like [`replace`](Self::replace), for a debugger: observers see [`Cause::TimeTravel`], so no
    /// listener runs and nothing is saved.
    ///
    /// # Panics
    ///
    /// Inside a transaction.
    pub fn time_travel(&self, state: S) {
        self.engine().edit(|engine, core, panics| {
            let left = travel(engine, core, state, Cause::TimeTravel, panics);
            (left, take_present::<S, M>(core))
        });
    }

    /// Time travel that lasts until the next dispatch, which first brings the real state back.
    ///
    /// # Panics
    ///
    /// Inside a transaction.
    pub fn preview(&self, state: S) {
        self.engine().edit(|engine, core, panics| {
            let left = travel(engine, core, state, Cause::Preview, panics);
            engine.parts.slots.track_all();
            States::<S, M>::of(&mut core.root).present.get_or_insert(left);
            core.records.leave_preview = Some(|engine, core, panics| {
                if let Some(present) = take_present::<S, M>(core) {
                    travel(engine, core, present, Cause::Preview, panics);
                }
            });
        });
    }

    /// Brings the real state back, if a [`preview`](Self::preview) is showing.
    pub fn end_preview(&self) {
        self.engine().end_preview();
    }

    /// Whether a [`preview`](Self::preview) is showing.
    pub fn is_previewing(&self) -> bool {
        self.engine().is_previewing()
    }

    /// Like [`read`](Self::read), but of the real state while a [`preview`](Self::preview) is showing.
    pub fn read_present<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        let reading = self.engine().read();
        let states = downcast::<States<S, M>>(&reading.core.root);
        let result = reader(states.present.as_ref().unwrap_or(&states.shown));
        reading.end();
        result
    }
}

impl<M: Mode> Engine<'_, M> {
    pub(super) fn end_preview(&self) {
        self.edit(|engine, core, panics| engine.leave_preview(core, panics));
    }

    #[inline]
    pub(super) fn leave_preview(&self, core: &mut Core<M>, panics: &mut Panics) {
        if let Some(leave_preview) = core.records.leave_preview {
            leave_preview(self, core, panics);
        }
    }

    fn edit<R>(&self, edit: impl FnOnce(&Self, &mut Core<M>, &mut Panics) -> R) -> R {
        self.batch(false, || {
            let mut panics = Panics::default();
            let mut core = self.lock.write();
            let result = edit(self, &mut core, &mut panics);
            self.finish(core, &mut panics);
            panics.resume();
            result
        })
    }
}

fn take_present<S: Slice, M: Mode>(core: &mut Core<M>) -> Option<S> {
    core.records.leave_preview = None;
    States::<S, M>::of(&mut core.root).present.take()
}

fn travel<S: Slice, M: Mode>(
    engine: &Engine<'_, M>,
    core: &mut Core<M>,
    state: S,
    cause: Cause<&dyn Any>,
    panics: &mut Panics,
) -> S {
    assert!(!core.records.is_in_transaction, "cannot travel in time inside a transaction");
    let left = swap(core, state, cause, panics);
    core.tell_change_observers(&engine.parts.slots, Some(&left), panics);
    engine.post_changes(&mut core.records);
    left
}

fn swap<S: Slice, M: Mode>(
    core: &mut Core<M>,
    state: S,
    cause: Cause<&dyn Any>,
    panics: &mut Panics,
) -> S {
    if core.records.is_in_transaction {
        core.back_up(None);
    }
    let old = core::mem::replace(&mut States::<S, M>::of(&mut core.root).shown, state);
    core.records.touched.mark(0, S::__SLOTS);
    core.record(cause, panics);
    old
}
