//! Ends the undo groups of a run. See `tree/groups.rs`.

use super::engine::Engine;
use super::mode::{Mode, OnDrop, StateLock};
use super::route::Route;
use crate::tree::groups::RunGroups;
use alloc::vec::Vec;
use core::mem;

/// A caller of these methods has to keep the other threads out, since the store notes only one
/// sender at a time.
impl<M: Mode> Engine<'_, M> {
    /// Runs `dispatch` on behalf of `run`, and then calls `on_group` if one of its actions has
    /// begun an undo group.
    pub(crate) fn send_as(
        &self,
        run: u64,
        dispatch: &mut dyn FnMut(),
        on_group: &dyn Fn(RunGroups),
    ) {
        let replace = |sender| mem::replace(&mut self.lock.write().records.touched.sender, sender);
        let mut outer = replace(Some(RunGroups { run, ..RunGroups::default() }));
        let _done = OnDrop(|| {
            if let Some(groups) = replace(outer.take()).filter(|groups| groups.begun > 0) {
                on_group(groups);
            }
        });
        dispatch();
    }

    /// Dispatches the actions that end the undo groups which `run` has left open.
    pub(crate) fn end_groups(&self, run: &RunGroups) {
        let mut endings = Vec::new();
        self.lock.read().root.group_endings(run, &mut |parcel| endings.push(parcel));
        let mut send = || {
            for parcel in &mut endings {
                self.at(&Route::ROOT).send_or_report(&mut **parcel);
            }
        };
        self.send_as(run.run, &mut send, &drop);
    }
}
