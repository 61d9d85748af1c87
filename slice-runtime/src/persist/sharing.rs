//! Saving to a storage that others write too. Slices are compared as text, one by one: a slice that
//! only they changed is taken in or left alone, and one that both changed refuses the save.

use super::document::{Document, Fragment};
use super::encode::Encoded;
use super::save::Kept;
use super::{MAX_BYTES, PersistError, Storage};
use crate::store::{Mode, StoreHandle};
use crate::{Rejection, Slice};
use std::string::{String, ToString};
use std::{boxed::Box, format, vec::Vec};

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

/// Reads a slice of the named file, and dispatches it.
pub(super) type TakeIn<S> =
    Box<dyn Fn(&Fragment, &str, &dyn Dispatch<S>) -> Result<(), PersistError> + Send + Sync>;

/// The texts of one kept slice.
pub(super) struct Texts {
    /// What the storage has.
    stored: Option<Fragment>,
    /// What it had when the state last agreed with it.
    seen: Option<Fragment>,
    /// How the state wrote itself then, which may differ in layout and order.
    own: Option<String>,
}

impl Texts {
    pub(super) fn new(loaded: Option<Fragment>, own: Option<String>) -> Self {
        Self { stored: loaded.clone(), seen: loaded, own }
    }

    fn is_changed(&self, text: &Encoded) -> bool {
        self.own.as_ref() != Some(&text.json)
    }

    /// On a first run, others write an untouched slice as this program would.
    fn unseen(&self) -> Option<&Fragment> {
        let known = self.seen.as_ref().map(Fragment::text).or(self.own.as_deref());
        self.stored.as_ref().filter(|stored| Some(stored.text()) != known)
    }
}

pub(super) struct Sharing {
    /// As it was last read or written.
    pub(super) file: Option<Vec<u8>>,
    /// In the order of the kept slices.
    pub(super) slices: Vec<Texts>,
}

impl Sharing {
    /// Gives the slices that the file lacked their text in the untouched `state`.
    pub(super) fn start_from<S>(&mut self, kept: &[Kept<S>], state: &S) {
        for (texts, kept) in
            self.slices.iter_mut().zip(kept).filter(|(texts, _)| texts.seen.is_none())
        {
            texts.own = kept.text(state).ok().map(|text| text.json);
        }
    }

    /// Reads the storage, and leaves in `document` what is not kept.
    pub(super) fn read<S>(
        &mut self,
        storage: &mut dyn Storage,
        kept: &[Kept<S>],
        document: &mut Document,
    ) -> Result<(), PersistError> {
        let file = storage.name();
        let bytes = storage.read(MAX_BYTES).map_err(PersistError::io(&file))?;
        if bytes == self.file {
            return Ok(());
        }
        let mut latest = match bytes.clone() {
            Some(bytes) => Document::parse(&file, &Fragment::decode(&file, bytes)?.0)?,
            None => Document { schema: document.schema, ..Document::default() },
        };
        if latest.schema != document.schema {
            let cause = format!("has saved schema version {}", latest.schema);
            return Err(PersistError::Conflict { file, cause });
        }
        for (texts, kept) in self.slices.iter_mut().zip(kept) {
            texts.stored = latest.slices.remove(&kept.name);
        }
        (*document, self.file) = (latest, bytes);
        Ok(())
    }

    /// Dispatches what only others have changed. `unsaved` is what this program has to save.
    pub(super) fn take_in<S: Slice, M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        kept: &[Kept<S>],
        file: &str,
        mut unsaved: Option<&mut Vec<Encoded>>,
    ) -> Result<(), PersistError> {
        let mut outcome = Ok(());
        for (index, (texts, kept)) in self.slices.iter_mut().zip(kept).enumerate() {
            let Some(theirs) = texts.unseen() else { continue };
            let ours = unsaved.as_mut().map(|unsaved| &mut unsaved[index]);
            match (ours.as_deref().filter(|ours| texts.is_changed(ours)), &kept.take_in) {
                (Some(ours), _) if ours.json == theirs.text() => {}
                (Some(_), _) => {
                    let cause = format!("has changed the slice {:?}", kept.name);
                    outcome = Err(PersistError::Conflict { file: file.to_string(), cause });
                }
                (None, None) => {}
                (None, Some(take_in)) => {
                    take_in(theirs, file, store)?;
                    let text = store.read_present(|state| kept.text(state));
                    let text = text
                        .map_err(|cause| PersistError::Unwritable { file: file.into(), cause })?;
                    *texts = Texts::new(texts.stored.take(), Some(text.json.clone()));
                    if let Some(ours) = ours {
                        *ours = text;
                    }
                }
            }
        }
        outcome
    }

    pub(super) fn has_news(&self, ours: &[Encoded]) -> bool {
        self.slices
            .iter()
            .zip(ours)
            .any(|(texts, ours)| texts.stored.is_none() || texts.is_changed(ours))
    }

    /// The text to write for a slice.
    pub(super) fn merged<'a>(&'a self, index: usize, ours: &'a Encoded) -> &'a str {
        let texts = &self.slices[index];
        texts.stored.as_ref().filter(|_| !texts.is_changed(ours)).map_or(&ours.json, Fragment::text)
    }

    pub(super) fn written(&mut self, file: String, ours: &[Encoded]) {
        self.file = Some(file.into());
        for (texts, ours) in self.slices.iter_mut().zip(ours) {
            if texts.stored.is_none() || texts.is_changed(ours) {
                *texts =
                    Texts::new(Some(Fragment::new(ours.json.clone())), Some(ours.json.clone()));
            }
        }
    }
}
