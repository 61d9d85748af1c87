//! Replaces the whole state.

use super::StoreHandle;
use super::hooks::commit::Cause;
use super::mode::{Mode, StateLock};
use super::panics::Panics;
use super::state::Core;
use crate::Slice;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Puts in a new state, and returns the old one. Every watcher wakes, middleware is not asked,
    /// and observers see [`Cause::Replaced`].
    pub fn replace(&self, state: S) -> S {
        self.edit(|core, panics| {
            self.leave_preview(core, panics);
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
        self.edit(|core, panics| {
            (self.travel(core, state, Cause::TimeTravel, panics), core.present.take())
        });
    }

    /// Time travel that lasts until the next dispatch, which first brings the real state back.
    ///
    /// # Panics
    ///
    /// Inside a transaction.
    pub fn preview(&self, state: S) {
        self.edit(|core, panics| {
            let left = self.travel(core, state, Cause::Preview, panics);
            self.inner.slots.track_all();
            core.present.get_or_insert(left);
        });
    }

    /// Brings the real state back, if a [`preview`](Self::preview) is showing.
    pub fn end_preview(&self) {
        self.edit(|core, panics| self.leave_preview(core, panics));
    }

    /// Whether a [`preview`](Self::preview) is showing.
    pub fn is_previewing(&self) -> bool {
        let is_previewing = self.inner.core.read(|core| core.present.is_some());
        self.run_deferred();
        is_previewing
    }

    /// Like [`read`](Self::read), but of the real state while a [`preview`](Self::preview) is showing.
    pub fn read_present<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        self.then_run_deferred(|| {
            self.inner.core.read(|core| reader(core.present.as_ref().unwrap_or(&core.state)))
        })
    }

    fn edit<R>(&self, edit: impl FnOnce(&mut Core<S, M>, &mut Panics) -> R) -> R {
        self.batch(|| {
            let mut panics = Panics::default();
            let mut core = self.inner.core.write();
            let result = edit(&mut core, &mut panics);
            self.finish(core, &mut panics);
            panics.resume();
            result
        })
    }

    #[inline]
    pub(super) fn leave_preview(&self, core: &mut Core<S, M>, panics: &mut Panics) {
        if core.present.is_some() {
            self.return_to_present(core, panics);
        }
    }

    #[cold]
    fn return_to_present(&self, core: &mut Core<S, M>, panics: &mut Panics) {
        if let Some(present) = core.present.take() {
            self.travel(core, present, Cause::Preview, panics);
        }
    }

    #[cold]
    fn travel(
        &self,
        core: &mut Core<S, M>,
        state: S,
        cause: Cause<&S::Action>,
        panics: &mut Panics,
    ) -> S {
        assert!(core.transaction.is_none(), "cannot travel in time inside a transaction");
        let left = swap(core, state, cause, panics);
        core.tell_change_observers(&self.inner.slots, Some(&left), panics);
        self.hold_changes(core);
        left
    }
}

fn swap<S: Slice, M: Mode>(
    core: &mut Core<S, M>,
    state: S,
    cause: Cause<&S::Action>,
    panics: &mut Panics,
) -> S {
    core.transaction.iter_mut().for_each(|transaction| transaction.back_up(&core.state, None));
    let old = core::mem::replace(&mut core.state, state);
    core.touched.mark(0..S::__SLOTS);
    core.record(cause, panics);
    old
}
