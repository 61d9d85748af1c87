//! Notices that kept slices have changed, and takes their text.

use super::alarm::Alarm;
use super::encode::Encoded;
use super::kept::{Kept, Taken};
use crate::Slice;
use crate::selector::{Inputs, View};
use crate::store::{Change, Mode, StoreHandle};
use crate::sync::lock;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::{string::String, vec::Vec};

/// The text of each kept slice at one moment, or why there is none.
pub(super) type Capture = Result<Vec<Encoded>, String>;

/// Which state a save wants.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    /// Only a state that has changed since the last capture.
    Changed,
    /// A state that has changed, or that has a slice which the file has never held.
    Unsaved,
    Any,
}

/// The record of what is unsaved, which the store's observer shares with whoever saves. The store's
/// lock orders the accesses to its atomics, so they can be relaxed.
pub(super) struct Tracker<S> {
    pub(super) kept: Vec<Kept<S>>,
    inputs: Inputs,
    alarm: Arc<Alarm>,
    /// The state has a change that is in no capture yet.
    dirty: AtomicBool,
    /// The file lacks a slice, which is still as the app made it.
    is_incomplete: AtomicBool,
    /// The unsaved state from just before time travel. Without it, a save would write the state
    /// that was travelled to.
    before_travel: Mutex<Option<Vec<Taken>>>,
}

impl<S: Slice> Tracker<S> {
    /// Starts tracking. A state that has changed or been migrated since it was loaded is dirty at
    /// once.
    pub(super) fn new(
        kept: Vec<Kept<S>>,
        alarm: Arc<Alarm>,
        view: View<'_, S>,
        is_migrated: bool,
    ) -> Arc<Self> {
        let inputs =
            kept.iter().fold(Inputs::default(), |all, kept| all.union(kept.inputs.clone()));
        let differs = |kept: &Kept<S>| {
            kept.loaded.is_some_and(|loaded| (kept.fingerprint)(view.state()) != Some(loaded))
        };
        let dirty = !view.stamp(&inputs).is_initial() || is_migrated || kept.iter().any(differs);
        if dirty {
            alarm.ring();
        }
        let is_incomplete = kept.iter().any(|kept| kept.loaded.is_none()).into();
        Arc::new(Self {
            kept,
            inputs,
            alarm,
            dirty: dirty.into(),
            is_incomplete,
            before_travel: Mutex::new(None),
        })
    }

    /// Notes a change, on the dispatching thread. Once the state is dirty, the store may skip this
    /// call until `mark_clean`.
    pub(super) fn observe(&self, change: &Change<'_, S>) {
        let dirty = self.dirty.load(Relaxed);
        match change.travelled_from() {
            Some(left) if dirty || self.is_incomplete.load(Relaxed) => {
                *lock(&self.before_travel) = Some(self.capture(left));
                self.mark_clean(change.view());
            }
            None if !dirty && change.touches(&self.inputs) => {
                self.dirty.store(true, Relaxed);
                self.alarm.ring();
            }
            _ => {}
        }
    }

    fn capture(&self, state: &S) -> Vec<Taken> {
        self.is_incomplete.store(false, Relaxed);
        self.kept.iter().map(|kept| (kept.take)(state)).collect()
    }

    fn mark_clean(&self, view: View<'_, S>) {
        self.dirty.store(false, Relaxed);
        // Taking a stamp makes the store report the next change to these slices.
        view.stamp(&self.inputs);
    }

    /// Captures the kept slices, or returns `None` if `want` says that there is no need to save.
    pub(super) fn take<M: Mode>(&self, store: &StoreHandle<S, M>, want: Want) -> Option<Capture> {
        let taken = store.view(|view| {
            let before_travel = lock(&self.before_travel).take();
            let is_due = self.dirty.load(Relaxed)
                || (want == Want::Unsaved && self.is_incomplete.load(Relaxed))
                || want == Want::Any;
            let capture = if is_due {
                Some(store.read_present(|state| self.capture(state)))
            } else {
                before_travel
            };
            self.mark_clean(view);
            capture
        })?;
        Some(self.kept.iter().zip(taken).map(|(kept, taken)| kept.finish(taken)).collect())
    }
}
