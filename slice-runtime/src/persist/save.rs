//! Notices that kept slices changed, and writes them.

use super::autosave::{Occasion, Writer};
use super::encode::{Encoded, INEXACT, catching};
use super::sharing::{Sharing, TakeIn};
use super::{PersistError, Storage, alarm::Alarm, document::Document};
use crate::Slice;
use crate::selector::{Inputs, View};
use crate::store::{Change, Mode, StoreHandle};
use crate::sync::lock;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use serde::{Serialize, de::DeserializeOwned};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, format, string::String, vec, vec::Vec};

type Of<S, T> = Box<dyn Fn(&S) -> T + Send + Sync>;

/// What is taken of a slice under the store's lock.
pub(super) enum Taken {
    Text(Result<Encoded, String>),
    /// Encodes a clone.
    Later(Box<dyn FnOnce() -> Result<Encoded, String> + Send>),
}

impl Taken {
    pub(super) fn text<T: Serialize>(slice: &T) -> Self {
        Self::Text(Encoded::indented(slice))
    }

    pub(super) fn clone_of<T: Serialize + Clone + Send + 'static>(slice: &T) -> Self {
        let slice = slice.clone();
        Self::Later(Box::new(move || catching(|| Encoded::indented(&slice))))
    }

    fn finish(self) -> Result<Encoded, String> {
        match self {
            Self::Text(text) => text,
            Self::Later(encode) => encode(),
        }
    }
}

pub(super) struct Kept<S> {
    pub(super) name: String,
    take: Of<S, Taken>,
    is_exact: fn(&Encoded) -> Result<bool, String>,
    /// Whether the state has the slice as it was loaded. `None` if the file lacked it.
    is_as_loaded: Option<Of<S, bool>>,
    pub(super) take_in: Option<TakeIn<S>>,
}

impl<S> Kept<S> {
    pub(super) fn new<T: Serialize + DeserializeOwned + 'static>(
        name: &str,
        slice: impl Fn(&S) -> &T + Copy + Send + Sync + 'static,
        take: fn(&T) -> Taken,
        loaded: Option<&T>,
    ) -> Self {
        let print = |slice: &T| super::fingerprint::ordered(slice).ok();
        Self {
            name: name.into(),
            take: Box::new(move |state| take(slice(state))),
            is_exact: Encoded::is_exact::<T>,
            take_in: None,
            is_as_loaded: loaded
                .map(print)
                .map(|loaded| Box::new(move |state: &S| print(slice(state)) == loaded) as _),
        }
    }

    pub(super) fn text(&self, state: &S) -> Result<Encoded, String> {
        (self.take)(state).finish().map_err(|cause| self.blame(&cause))
    }

    fn blame(&self, cause: &str) -> String {
        format!("the slice {:?}: {cause}", self.name)
    }
}

/// The text of each kept slice at one moment, or why there is none.
type Capture = Result<Vec<Encoded>, String>;

/// Shared between the store's observer and whoever saves. The store's lock orders its fields.
pub(super) struct Tracker<S> {
    kept: Vec<Kept<S>>,
    inputs: Inputs,
    alarm: Arc<Alarm>,
    /// The state has a change that is in no capture yet.
    dirty: AtomicBool,
    /// The file lacks a slice, which is still as the app made it. It is written at the end.
    is_incomplete: AtomicBool,
    /// Taken just before time travel, which would otherwise be saved in its place.
    before_travel: Mutex<Option<Vec<Taken>>>,
}

impl<S: Slice> Tracker<S> {
    /// Takes up what has happened to the state since it was loaded.
    pub(super) fn new(
        kept: Vec<Kept<S>>,
        inputs: Inputs,
        alarm: Arc<Alarm>,
        view: View<'_, S>,
        is_migrated: bool,
    ) -> Arc<Self> {
        let mut as_loaded = kept.iter().filter_map(|kept| kept.is_as_loaded.as_ref());
        let dirty = !view.stamp(&inputs).is_initial()
            || is_migrated
            || as_loaded.any(|is_as_loaded| !is_as_loaded(view.state()));
        if dirty {
            alarm.ring();
        }
        let is_incomplete = kept.iter().any(|kept| kept.is_as_loaded.is_none()).into();
        Arc::new(Self {
            kept,
            inputs,
            alarm,
            dirty: dirty.into(),
            is_incomplete,
            before_travel: Mutex::new(None),
        })
    }

    /// On the dispatching thread. Once the state is dirty, the store has no need to call this.
    pub(super) fn observe(&self, change: &Change<'_, S>) {
        match (change.travelled_from(), self.dirty.load(Relaxed)) {
            (Some(left), true) => {
                *lock(&self.before_travel) = Some(self.capture(left));
                self.mark_clean(change.view());
            }
            (Some(_), false) => self.is_incomplete.store(false, Relaxed),
            (None, false) if change.touches(&self.inputs) => {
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
        // Has the store report the next change.
        view.stamp(&self.inputs);
    }

    /// What there is to save, if anything changed.
    fn take<M: Mode>(&self, store: &StoreHandle<S, M>, is_last: bool) -> Option<Capture> {
        let taken = store.view(|view| {
            let before_travel = lock(&self.before_travel).take();
            let is_due = self.dirty.load(Relaxed) || (is_last && self.is_incomplete.load(Relaxed));
            let capture = if is_due {
                Some(store.read_present(|state| self.capture(state)))
            } else {
                before_travel
            };
            self.mark_clean(view);
            capture
        })?;
        let texts = self
            .kept
            .iter()
            .zip(taken)
            .map(|(kept, taken)| taken.finish().map_err(|cause| kept.blame(&cause)));
        Some(texts.collect())
    }
}

pub struct StateWriter<S> {
    tracker: Arc<Tracker<S>>,
    storage: Box<dyn Storage>,
    /// What the file holds besides the kept slices.
    document: Document,
    /// Stays until it is written or a newer one replaces it, so a failed save can be repeated.
    unsaved: Option<Capture>,
    saved: Option<Vec<Encoded>>,
    /// For each slice, whether it was exact at the last save. The handler hears when that ends.
    were_exact: Vec<bool>,
    sharing: Option<Sharing>,
}

impl<S> StateWriter<S> {
    pub(super) fn new(
        tracker: Arc<Tracker<S>>,
        storage: Box<dyn Storage>,
        document: Document,
        sharing: Option<Sharing>,
    ) -> Self {
        Self {
            were_exact: vec![true; tracker.kept.len()],
            tracker,
            storage,
            document,
            unsaved: None,
            saved: None,
            sharing,
        }
    }

    fn write(&mut self, notices: &mut Vec<PersistError>) -> Result<(), PersistError> {
        let Some(capture) = &self.unsaved else {
            return Ok(());
        };
        let file = self.storage.name();
        let unwritable = |cause| PersistError::Unwritable { file: file.clone(), cause };
        let texts = capture.as_ref().map_err(|cause| unwritable(cause.clone()))?;
        let sharing = self.sharing.as_ref();
        if sharing.map_or(self.saved.as_ref() != Some(texts), |sharing| sharing.has_news(texts)) {
            let slices = || self.tracker.kept.iter().zip(texts);
            let are_exact = slices().map(|(kept, text)| {
                (kept.is_exact)(text).map_err(|cause| unwritable(kept.blame(&cause)))
            });
            let are_exact = are_exact.collect::<Result<Vec<_>, _>>()?;
            // After a failed write, the storage may hold either document.
            self.saved = None;
            let merged = slices().enumerate().map(|(index, (kept, text))| {
                (&*kept.name, sharing.map_or(&*text.json, |sharing| sharing.merged(index, text)))
            });
            let text = self.document.render(&file, merged)?;
            self.storage.write(text.as_bytes()).map_err(PersistError::io(&file))?;
            if let Some(sharing) = &mut self.sharing {
                sharing.written(text, texts);
            }

            for (index, kept) in self.tracker.kept.iter().enumerate() {
                if self.were_exact[index] && !are_exact[index] {
                    notices.push(PersistError::Inexact {
                        file: file.clone(),
                        cause: kept.blame(INEXACT),
                    });
                }
            }
            self.were_exact = are_exact;
        }
        self.saved = self.unsaved.take().and_then(Result::ok);
        Ok(())
    }
}

impl<S: Slice> Writer<S> for StateWriter<S> {
    fn dispatches(&self) -> bool {
        self.sharing.is_some()
    }

    fn save<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        occasion: Occasion,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        if let Some(capture) =
            self.tracker.take(store, matches!(occasion, Occasion::Close | Occasion::Drop))
        {
            self.unsaved = Some(capture);
        }
        // What cannot be written may not be replaced by what others wrote either.
        if let (Some(sharing), Ok(unsaved)) =
            (&mut self.sharing, self.unsaved.as_mut().map(Result::as_mut).transpose())
        {
            sharing.read(&mut *self.storage, &self.tracker.kept, &mut self.document)?;
            sharing.take_in(store, &self.tracker.kept, &self.storage.name(), unsaved)?;
        }
        self.write(notices)?;
        match occasion {
            Occasion::RemoveBackups => {
                self.storage.remove_backups().map_err(PersistError::io(self.storage.name()))
            }
            _ => Ok(()),
        }
    }
}
