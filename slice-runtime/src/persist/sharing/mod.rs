//! Saves to a storage that others write too, such as a browser's other tabs.
//!
//! Each slice is compared with what it was when the state and the storage last agreed. A slice that only
//! another writer has changed is taken in or left alone. A slice that both have changed makes the save
//! fail.

mod record;

use super::document::{Document, Fragment};
use super::encode::Encoded;
use super::fingerprint::Fingerprint;
use super::kept::Kept;
use super::{MAX_BYTES, PersistError, Storage};
use crate::selector::View;
use crate::store::{Mode, StoreHandle};
use crate::{Rejection, Slice};
use record::{Objection, SliceRecord, Verdict};
use std::{boxed::Box, format, string::String, vec::Vec};

/// A store, whatever its mode.
pub(super) trait Dispatch<S> {
    fn dispatch(&self, action: S::Action) -> Result<(), Rejection>
    where
        S: Slice;
}

impl<S: Slice, M: Mode> Dispatch<S> for StoreHandle<S, M> {
    fn dispatch(&self, action: S::Action) -> Result<(), Rejection> {
        self.try_dispatch(action)
    }
}

/// Reads another writer's version of a slice, and dispatches it. The `&str` names the file, for errors.
pub(super) type TakeIn<S> =
    Box<dyn Fn(&Fragment, &str, &dyn Dispatch<S>) -> Result<(), PersistError> + Send + Sync>;

fn conflict<S>(file: &str, verb: &str, kept: &Kept<S>) -> PersistError {
    let cause = format!("has {verb} the slice {:?}", kept.name);
    PersistError::Conflict { file: file.into(), cause }
}

pub(super) struct Sharing {
    /// The document as it was last read or written.
    file: Option<Vec<u8>>,
    /// The document has an older schema version, so every slice has to be written.
    is_outdated: bool,
    /// In the order of the kept slices.
    records: Vec<SliceRecord>,
}

impl Sharing {
    pub(super) fn new(file: Option<Vec<u8>>, is_outdated: bool) -> Self {
        Self { file, is_outdated, records: Vec::new() }
    }

    /// Adds the next kept slice. `text` is what the storage had, and `own` is the fingerprint of the
    /// value that was loaded from it.
    pub(super) fn add(
        &mut self,
        text: Option<Fragment>,
        own: Option<Fingerprint>,
        is_partly_read: bool,
    ) {
        let (stored, seen, has_told_of_loss) = (text.clone(), text, is_partly_read);
        let rest = SliceRecord::default();
        self.records.push(SliceRecord {
            stored,
            seen,
            own,
            is_partly_read,
            has_told_of_loss,
            ..rest
        });
    }

    /// Notes how the app has made the slices that the file lacked, if nothing has touched them.
    pub(super) fn start_from<S>(&mut self, kept: &[Kept<S>], view: View<'_, S>) {
        for (record, kept) in self.records.iter_mut().zip(kept) {
            if record.seen.is_none() && view.stamp(&kept.inputs).is_initial() {
                record.own = (kept.fingerprint)(view.state());
            }
        }
    }

    /// Reads the storage again. The kept slices go into their records, and the rest into `document`.
    pub(super) fn read<S>(
        &mut self,
        storage: &mut dyn Storage,
        kept: &[Kept<S>],
        document: &mut Document,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let file = storage.name();
        let bytes = storage.read(MAX_BYTES + 1).map_err(PersistError::io(&file))?;
        if bytes == self.file {
            return Ok(());
        }
        let mut latest = match bytes.clone() {
            Some(bytes) => Document::from_bytes(&file, bytes)?,
            None => Document { schema: document.schema, ..Document::default() },
        };
        if latest.schema != document.schema {
            let cause = format!("has saved schema version {}", latest.schema);
            return Err(PersistError::Conflict { file, cause });
        }
        for (record, kept) in self.records.iter_mut().zip(kept) {
            let before = core::mem::replace(&mut record.stored, latest.slices.remove(&kept.name));
            let text = record.stored.as_ref().map(Fragment::text);
            if text == before.as_ref().map(Fragment::text) {
                continue;
            }
            let loss =
                text.and_then(|text| (kept.reader.loss)(text, latest.notes.unread(&kept.name)));
            record.is_partly_read = loss.is_some();
            if let Some(loss) = loss
                && !core::mem::replace(&mut record.has_told_of_loss, true)
            {
                notices.push(PersistError::partly_loaded(&file, &kept.name, &loss));
            }
        }
        *document = latest;
        self.file = bytes;
        self.is_outdated = false;
        Ok(())
    }

    /// Dispatches the slices that only another writer has changed. `unsaved` is this program's unsaved
    /// text of each slice, and is updated for those that are taken in.
    pub(super) fn merge<S: Slice, M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        kept: &[Kept<S>],
        file: &str,
        document: &Document,
        mut unsaved: Option<&mut Vec<Encoded>>,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        for (index, (record, kept)) in self.records.iter_mut().zip(kept).enumerate() {
            let ours = unsaved.as_mut().map(|unsaved| &mut unsaved[index]);
            let is_initial = document.notes.is_initial(&kept.name);
            match (record.compare(ours.as_deref(), kept.reader.loaded, is_initial), &kept.take_in) {
                // A removed slice has no value to dispatch, so the error handler is told instead.
                (Verdict::Removed, Some(_)) if !record.has_told_of_removal => {
                    record.has_told_of_removal = true;
                    notices.push(conflict(file, "removed", kept));
                }
                (Verdict::TakeIn, Some(take_in)) => {
                    let stamp = || store.view(|view| view.stamp(&kept.inputs));
                    let before = stamp();
                    if let Some(theirs) = &record.stored {
                        take_in(theirs, file, store)?;
                    }
                    // Middleware has dropped or delayed the action, so the state has not seen it.
                    if stamp() == before {
                        continue;
                    }
                    let text = kept
                        .finish(store.read_present(&kept.take))
                        .map_err(|cause| PersistError::Unwritable { file: file.into(), cause })?;
                    record.agree(text.fingerprint);
                    if let Some(ours) = ours {
                        *ours = text;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether a slice that both have changed keeps the others from being saved.
    pub(super) fn is_blocked(&self) -> bool {
        self.records.iter().any(|record| record.refusal == Some(Objection::Changed))
    }

    /// An error if a change cannot be saved.
    pub(super) fn refusal<S>(&self, kept: &[Kept<S>], file: &str) -> Result<(), PersistError> {
        match self.records.iter().zip(kept).find_map(|(record, kept)| Some((record.refusal?, kept)))
        {
            Some((Objection::Changed, kept)) => Err(conflict(file, "changed", kept)),
            Some((Objection::Removed, kept)) => Err(conflict(file, "removed", kept)),
            None => Ok(()),
        }
    }

    pub(super) fn has_news(&self, ours: &[Encoded]) -> bool {
        self.is_outdated || ours.iter().enumerate().any(|(index, ours)| self.writes(index, ours))
    }

    /// Whether a save writes this program's text of a slice, rather than leaving the storage's.
    pub(super) fn writes(&self, index: usize, ours: &Encoded) -> bool {
        let record = &self.records[index];
        self.is_outdated
            || (record.is_changed(ours) && record.refusal.is_none())
            || self.is_initial(index, ours)
    }

    /// Whether the slice is as the app made it, and has never been stored.
    pub(super) fn is_initial(&self, index: usize, ours: &Encoded) -> bool {
        let record = &self.records[index];
        !record.was_stored && record.seen.is_none() && !record.is_changed(ours)
    }

    pub(super) fn stored(&self, index: usize) -> Option<&str> {
        self.records[index].stored.as_ref().map(Fragment::text)
    }

    /// The stored document, if writing `ours` would lose a part of it that this program cannot read.
    pub(super) fn backup_before(&self, ours: &[Encoded]) -> Option<&[u8]> {
        let loses = |(index, ours)| self.writes(index, ours) && self.records[index].is_partly_read;
        let file = self.file.as_deref()?;
        ours.iter().enumerate().any(loses).then_some(file)
    }

    pub(super) fn note_write(&mut self, file: String, ours: &[Encoded]) {
        for (index, ours) in ours.iter().enumerate() {
            if self.writes(index, ours) {
                let record = &mut self.records[index];
                record.stored = Some(Fragment::new(ours.json.clone()));
                record.is_partly_read = false;
                record.agree(ours.fingerprint);
            }
        }
        self.file = Some(file.into());
        self.is_outdated = false;
    }
}
