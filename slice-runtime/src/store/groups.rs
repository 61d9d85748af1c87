//! Ends the undo groups of a run. See `tree/groups.rs`.

use super::engine::Engine;
use super::mode::{Mode, OnDrop, StateLock};
use super::route::Route;
use crate::tree::groups::Sender;
use alloc::vec::Vec;
use core::mem;

/// A caller of these methods has to keep the other threads out, since the store notes only one
/// sender at a time.
impl<M: Mode> Engine<'_, M> {
    /// Runs `dispatch` on behalf of `run`, and then calls `on_group` if one of its actions has
    /// begun an undo group.
    pub(crate) fn send_as(&self, run: u64, dispatch: &mut dyn FnMut(), on_group: &dyn Fn()) {
        let replace = |sender| mem::replace(&mut self.lock.write().records.touched.sender, sender);
        let mut outer = replace(Some(Sender { run, has_begun_group: false }));
        let _done = OnDrop(|| {
            if replace(outer.take()).is_some_and(|sender| sender.has_begun_group) {
                on_group();
            }
        });
        dispatch();
    }

    /// Dispatches the actions that end the undo groups which `run` has left open.
    pub(crate) fn end_groups(&self, run: u64) {
        let mut endings = Vec::new();
        self.lock.read().root.group_endings(run, &mut |parcel| endings.push(parcel));
        let mut send = || {
            for parcel in &mut endings {
                self.at(&Route::ROOT).send_or_report(&mut **parcel);
            }
        };
        self.send_as(run, &mut send, &|| {});
    }
}
