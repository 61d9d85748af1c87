//! Writes the kept slices to their storage.

use super::autosave::{Occasion, Writer};
use super::document::{Document, Original};
use super::encode::Encoded;
use super::fingerprint::hash_bytes;
use super::sharing::Sharing;
use super::tracker::{Capture, Tracker, Want};
use super::{MAX_BYTES, PersistError, Storage, quota};
use crate::Slice;
use crate::store::{Mode, StoreHandle};
use std::{boxed::Box, string::String, sync::Arc, vec, vec::Vec};

/// A storage, and what is known of its document.
pub(super) struct Target {
    pub(super) storage: Box<dyn Storage>,
    /// What the document holds besides the kept slices.
    pub(super) document: Document,
    /// The schema version and the bytes of a document that has to be copied before it is replaced.
    pub(super) backup: Option<(u32, Original)>,
    /// The hash of the document as it was last read or written. A shared storage has none, and
    /// keeps the bytes in `sharing`.
    pub(super) hash: Option<u64>,
    pub(super) sharing: Option<Sharing>,
}

pub struct StateWriter<S> {
    tracker: Arc<Tracker<S>>,
    target: Target,
    /// The latest capture of the state. It stays until it is written or a newer one replaces it, so
    /// that a failed save can be repeated.
    unsaved: Option<Capture>,
    saved: Option<Vec<Encoded>>,
    /// For each slice, whether it read back unchanged at the last save. The error handler is told
    /// only when that stops being so.
    were_exact: Vec<bool>,
}

impl<S: Slice> StateWriter<S> {
    pub(super) fn new(tracker: Arc<Tracker<S>>, target: Target) -> Self {
        let were_exact = vec![true; tracker.kept.len()];
        Self { tracker, target, unsaved: None, saved: None, were_exact }
    }

    /// Whether the latest capture has anything that the storage lacks.
    fn has_news(&self) -> bool {
        match (&self.unsaved, &self.target.sharing) {
            (None, _) => false,
            (Some(Err(_)), _) => true,
            (Some(Ok(texts)), Some(sharing)) => sharing.has_news(texts),
            (Some(Ok(texts)), None) => self.saved.as_ref() != Some(texts),
        }
    }

    /// Checks that the storage still holds the state, when there is nothing new to write. Returns
    /// `false` if the document is gone or damaged, and an error if another program has saved another
    /// state.
    fn is_still_saved(&mut self) -> Result<bool, PersistError> {
        let file = self.target.storage.name();
        let Ok(bytes) = self.target.storage.read(MAX_BYTES + 1) else { return Ok(false) };
        if bytes.as_deref().map(hash_bytes) == self.target.hash {
            return Ok(true);
        }
        let theirs = bytes.and_then(|bytes| Document::from_bytes(&file, bytes).ok());
        let Some(theirs) = theirs else { return Ok(false) };
        let is_same = self.tracker.kept.iter().enumerate().all(|(index, kept)| {
            let ours = match &self.saved {
                Some(saved) => (kept.reader.loaded)(&saved[index].json),
                None => kept.loaded,
            };
            theirs.slices.get(&kept.name).and_then(|slice| (kept.reader.loaded)(slice.text()))
                == ours
        });
        if is_same && theirs.schema == self.target.document.schema {
            return Ok(true);
        }
        // The other program's version may well be newer, and this one has nothing to add, so it is
        // not overwritten.
        Err(PersistError::Conflict { file, cause: "has replaced the file".into() })
    }

    /// Reads what others have saved to a shared storage.
    fn catch_up<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let Target { storage, document, sharing: Some(sharing), .. } = &mut self.target else {
            return Ok(());
        };
        // A state that could not be serialised still has unsaved changes, so what others wrote must
        // not replace it.
        let Ok(unsaved) = self.unsaved.as_mut().map(Result::as_mut).transpose() else {
            return Ok(());
        };
        let kept = &self.tracker.kept;
        sharing.read(&mut **storage, kept, document, notices)?;
        sharing.merge(store, kept, &storage.name(), document, unsaved, notices)
    }

    fn write(&mut self, notices: &mut Vec<PersistError>) -> Result<(), PersistError> {
        let Some(capture) = &self.unsaved else { return Ok(()) };
        let Target { storage, document, backup, hash, sharing } = &mut self.target;
        let (file, kept) = (storage.name(), &self.tracker.kept);
        let unwritable = |cause| PersistError::Unwritable { file: file.clone(), cause };
        let texts = capture.as_ref().map_err(|cause| unwritable(cause.clone()))?;

        let (mut slices, mut flaws) = (Vec::new(), Vec::new());
        for (index, (kept, ours)) in kept.iter().zip(texts).enumerate() {
            if let Some(sharing) = sharing.as_ref().filter(|sharing| !sharing.writes(index, ours)) {
                slices.extend(sharing.stored(index).map(|theirs| (&*kept.name, theirs)));
                continue;
            }
            let fidelity =
                (kept.reader.fidelity)(ours).map_err(|cause| unwritable(kept.blame(&cause)))?;
            let is_initial =
                sharing.as_ref().is_some_and(|sharing| sharing.is_initial(index, ours));
            document.notes.set(&kept.name, fidelity.unread, is_initial);
            slices.push((&*kept.name, &*ours.json));
            flaws.push((index, fidelity.flaw));
        }
        let mut text: String = document.render(slices);

        if let Some(bytes) = sharing.as_ref().and_then(|sharing| sharing.backup_before(texts)) {
            backup.get_or_insert((document.schema, Original::Bytes(bytes.into())));
        }
        if let Some((schema, original)) = backup {
            quota::back_up(&mut **storage, *schema, original.bytes(), notices)?;
            *backup = None;
        }
        // After a failed write, the storage may hold either document.
        self.saved = None;
        let result = quota::write(&mut **storage, &mut text, notices);
        if let Some(sharing) = sharing {
            // A write that has landed in spite of its error must not pass for another tab's.
            let has_landed = |bytes: Option<Vec<u8>>| bytes.as_deref() == Some(text.as_bytes());
            if result.is_ok() || storage.read(MAX_BYTES + 1).is_ok_and(has_landed) {
                sharing.note_write(text, texts);
            }
        } else {
            *hash = Some(hash_bytes(text.as_bytes()));
        }
        result?;

        for (index, flaw) in flaws {
            if core::mem::replace(&mut self.were_exact[index], flaw.is_none())
                && let Some(flaw) = flaw
            {
                let cause = kept[index].blame(&flaw);
                notices.push(PersistError::Inexact { file: file.clone(), cause });
            }
        }
        Ok(())
    }
}

impl<S: Slice> Writer<S> for StateWriter<S> {
    fn dispatches(&self) -> bool {
        self.target.sharing.is_some()
    }

    fn save<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        occasion: Occasion,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let is_background = occasion == Occasion::Background;
        let want = if is_background { Want::Changed } else { Want::Unsaved };
        if let Some(capture) = self.tracker.take(store, want) {
            self.unsaved = Some(capture);
        }
        if self.target.sharing.is_some() {
            self.catch_up(store, notices)?;
        } else if !is_background && !self.has_news() && !self.is_still_saved()? {
            // The document is gone or damaged, so the whole state has to be written again.
            let saved = self.saved.take().map(Ok);
            self.unsaved = saved.or_else(|| self.tracker.take(store, Want::Any));
        }
        // A logout has to reach the storage even if another slice is in conflict.
        let is_logout = occasion == Occasion::RemoveBackups;
        let is_blocked = self.target.sharing.as_ref().is_some_and(Sharing::is_blocked);
        if self.has_news() && (is_logout || !is_blocked) {
            self.write(notices)?;
        }
        let Target { storage, backup, sharing, .. } = &mut self.target;
        if is_logout {
            storage.remove_backups().map_err(PersistError::io(storage.name()))?;
            *backup = None;
        }
        if let Some(sharing) = sharing {
            sharing.refusal(&self.tracker.kept, &storage.name())?;
        }
        if let Some(Ok(texts)) = self.unsaved.take() {
            self.saved = Some(texts);
        }
        Ok(())
    }
}
