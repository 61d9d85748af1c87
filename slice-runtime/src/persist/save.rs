//! Notices that kept slices changed, and writes them.

use super::document::Document;
use super::saver::Alarm;
use super::{PersistError, Saver, Storage};
use crate::selector::{Inputs, View};
use crate::store::Change;
use crate::sync::lock;
use crate::{Slice, Store};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, format, string::String, time::Duration, vec::Vec};

type Encode<S> = dyn Fn(&S) -> Result<String, String> + Send + Sync;

pub(super) struct Kept<S> {
    pub(super) name: String,
    pub(super) encode: Box<Encode<S>>,
    pub(super) reads_back: fn(&str) -> Result<(), String>,
}

impl<S> Kept<S> {
    fn blame(&self) -> impl FnOnce(String) -> String {
        |cause| format!("the slice {:?}: {cause}", self.name)
    }
}

/// The text of each kept slice at one moment, or why there is none.
type Capture = Result<Vec<String>, String>;

/// Shared between the store's observer and whoever saves. The store's lock orders its fields.
pub(super) struct Tracker<S> {
    kept: Vec<Kept<S>>,
    inputs: Inputs,
    /// The state has a change that is in no capture yet.
    dirty: AtomicBool,
    /// Taken just before time travel, which would otherwise be saved in its place.
    before_travel: Mutex<Option<Capture>>,
}

impl<S: Slice + Send + Sync> Tracker<S> {
    pub(super) fn new(kept: Vec<Kept<S>>, inputs: Inputs, dirty: bool) -> Arc<Self> {
        Arc::new(Self { kept, inputs, dirty: dirty.into(), before_travel: Mutex::new(None) })
    }

    pub(super) fn start(
        self: Arc<Self>,
        store: &Store<S>,
        storage: Box<dyn Storage>,
        document: Document,
        max_delay: Duration,
    ) -> Result<Saver, PersistError> {
        let (alarm, file) = (Alarm::new(max_delay), storage.name());
        let (tracker, bell) = (self.clone(), alarm.clone());
        let observer = store.observe_stamped(move |change| tracker.observe(change, &bell));
        let mut writer = Writer {
            store: store.clone(),
            tracker: self,
            storage,
            document,
            unsaved: None,
            saved: None,
        };
        Saver::start(store, observer, alarm, move |_| writer.save()).map_err(PersistError::io(file))
    }

    /// On the dispatching thread. Once the state is dirty, the store has no need to call this.
    fn observe(&self, change: &Change<'_, S>, alarm: &Alarm) {
        match (change.travelled_from(), self.dirty.load(Relaxed)) {
            (Some(left), true) => {
                *lock(&self.before_travel) = Some(self.capture(left));
                self.mark_clean(change.view());
            }
            (None, false) if change.touches(&self.inputs) => {
                self.dirty.store(true, Relaxed);
                alarm.ring();
            }
            _ => {}
        }
    }

    fn capture(&self, state: &S) -> Capture {
        self.kept.iter().map(|kept| (kept.encode)(state).map_err(kept.blame())).collect()
    }

    fn mark_clean(&self, view: View<'_, S>) {
        self.dirty.store(false, Relaxed);
        // Has the store report the next change.
        view.stamp(&self.inputs);
    }

    /// What there is to save, if anything changed.
    fn take(&self, view: View<'_, S>) -> Option<Capture> {
        let before_travel = lock(&self.before_travel).take();
        let capture =
            if self.dirty.load(Relaxed) { Some(self.capture(view.state())) } else { before_travel };
        self.mark_clean(view);
        capture
    }
}

struct Writer<S: Slice> {
    store: Store<S>,
    tracker: Arc<Tracker<S>>,
    storage: Box<dyn Storage>,
    /// What the file holds besides the kept slices.
    document: Document,
    /// Stays until it is written or a newer one replaces it, so a failed save can be repeated.
    unsaved: Option<Capture>,
    saved: Option<Vec<String>>,
}

impl<S: Slice + Send + Sync> Writer<S> {
    fn save(&mut self) -> Result<(), PersistError> {
        if let Some(capture) = self.store.view(|view| self.tracker.take(view)) {
            self.unsaved = Some(capture);
        }
        let Some(capture) = &self.unsaved else {
            return Ok(());
        };
        let file = self.storage.name();
        let unwritable = |cause| PersistError::Unwritable { file: file.clone(), cause };
        let texts = capture.as_ref().map_err(|cause| unwritable(cause.clone()))?;
        if self.saved.as_ref() != Some(texts) {
            let slices = || self.tracker.kept.iter().zip(texts);
            slices()
                .try_for_each(|(kept, text)| (kept.reads_back)(text).map_err(kept.blame()))
                .map_err(unwritable)?;
            let text = self
                .document
                .render(&file, slices().map(|(kept, text)| (kept.name.as_str(), text.as_str())))?;
            // After a failed write, the storage may hold either document.
            self.saved = None;
            self.storage.write(text.as_bytes()).map_err(PersistError::io(&file))?;
        }
        self.saved = self.unsaved.take().and_then(Result::ok);
        Ok(())
    }
}
