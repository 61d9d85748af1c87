//! The journal that replaces its older actions with a checkpoint.

use super::{
    Journal, Replayed, checkpoint, compactor::Compactor, inbox::CommitQueue, recorder::Recorder,
};
use crate::persist::{Autosave, PersistError, Saver, Schema, autosave::SaveJob};
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::{Slice, Store};
use serde::{Serialize, de::DeserializeOwned};
use std::{path::Path, sync::Arc};

/// A [`Journal`] that stays short: a checkpoint of the whole state, and the actions since.
///
/// A new checkpoint replaces the file when the actions have grown long, and after whatever they
/// could not replay: `replace`, a reducer's panic, or an undo. It can take over a plain journal.
///
/// ```
/// # use slice_runtime::{Store, persist::CompactJournal, slice};
/// # #[derive(Default, serde::Serialize, serde::Deserialize)] struct Counter(i64);
/// # #[slice(serde)] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("counter.jsonl");
/// let mut counter = Counter::default();
/// let (journal, _) = CompactJournal::resume(&path, &mut counter)?;
/// let store = Store::new(counter);
/// let journal = journal.start(&store)?;
/// store.dispatch(CounterAction::add(5));
/// journal.close()?;
///
/// let mut after_restart = Counter::default();
/// CompactJournal::replay(&path, &mut after_restart)?;
/// assert_eq!(after_restart.0, 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is recorded until `start` or `attach` is called"]
pub struct CompactJournal {
    journal: Journal,
    /// The schema version that it writes.
    version: u32,
}

impl CompactJournal {
    /// Reads a journal of schema version 1 into `state`, and leaves the file as it is. The
    /// checkpoint replaces `state`, except for the slices that it lacks, and the later actions are
    /// then applied. No effect runs.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// std::fs::write(&path, r#"{"type":"notes/add","payload":"Tea"}"#)?;
    /// let mut notes = Notes::default();
    /// CompactJournal::replay(&path, &mut notes)?;
    /// assert_eq!(notes.list, ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the first bad line, unless it is a last line that was cut short. `state` then has the
    /// actions before it.
    pub fn replay<S: Slice<Action: DeserializeOwned> + DeserializeOwned>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<Replayed, PersistError> {
        Self::replay_with(path, Schema::default(), state)
    }

    /// Reads a journal into `state` as [`replay`](Self::replay) does, and migrates a checkpoint
    /// that is older than `schema`. The file is left as it is.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// # std::fs::write(&path, r#"{"type":"@@journal/checkpoint","payload":{"text":"Tea"},"meta":{"open":[]}}"#)?;
    /// // Version 1 had a single note.
    /// let schema = Schema::version(2).migrate_from(1, |slices| {
    ///     slices["notes"] = serde_json::json!({"list": [slices["notes"]["text"]]});
    ///     Ok(())
    /// });
    /// let mut notes = Notes::default();
    /// CompactJournal::replay_with(&path, schema, &mut notes)?;
    /// assert_eq!(notes.list, ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the first bad line, or if the checkpoint is newer than `schema` or cannot be migrated.
    pub fn replay_with<S: Slice<Action: DeserializeOwned> + DeserializeOwned>(
        path: impl AsRef<Path>,
        schema: Schema,
        state: &mut S,
    ) -> Result<Replayed, PersistError> {
        Journal::replay_with(path.as_ref(), state, Some((checkpoint::read, schema)))
    }

    /// Opens a journal of schema version 1 to continue it, or creates it if it is missing. It first
    /// reads the file into `state`, from which you then build the store.
    ///
    /// The checkpoint replaces `state`, except for the slices that it lacks. What the file leaves
    /// unfinished is ended as [`Journal::resume`] describes.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// std::fs::write(&path, r#"{"type":"notes/add","payload":"Tea"}"#)?;
    /// let mut notes = Notes::default();
    /// let (journal, _) = CompactJournal::resume(&path, &mut notes)?;
    /// let store = Store::new(notes);
    /// let _saver = journal.start(&store)?;
    /// assert_eq!(store.read(|notes| notes.list.clone()), ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the replay fails, or another process is writing the journal.
    pub fn resume<S: Slice<Action: DeserializeOwned> + DeserializeOwned>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<(Self, Replayed), PersistError> {
        Self::resume_with(path, Schema::default(), state)
    }

    /// Continues a journal as [`resume`](Self::resume) does, and migrates an older checkpoint. The
    /// old file is kept as `FILE.v1.bak`.
    ///
    /// A migration gets the fields of a combined root as its slices, and any other root under its
    /// slice's name. The actions after the checkpoint are replayed on what the migrations give.
    ///
    /// ```
    /// # use slice_runtime::{persist::{CompactJournal, Schema}, slice};
    /// # #[derive(Default, serde::Serialize, serde::Deserialize)] struct Price { cents: u64 }
    /// # #[slice(serde)] impl Price {}
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("price.jsonl");
    /// # std::fs::write(&path, r#"{"type":"@@journal/checkpoint","payload":{"euros":3},"meta":{"open":[]}}"#)?;
    /// let schema = Schema::version(2).migrate_from(1, |slices| {
    ///     let euros = slices["price"]["euros"].as_u64().ok_or("no euros")?;
    ///     slices["price"] = serde_json::json!({"cents": euros * 100});
    ///     Ok(())
    /// });
    /// let mut price = Price::default();
    /// let (journal, _) = CompactJournal::resume_with(&path, schema, &mut price)?;
    /// assert_eq!(price.cents, 300);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the replay or a migration fails, the checkpoint is newer than `schema`, or another process
    /// is writing the journal. The file is left alone.
    pub fn resume_with<S: Slice<Action: DeserializeOwned> + DeserializeOwned>(
        path: impl AsRef<Path>,
        schema: Schema,
        state: &mut S,
    ) -> Result<(Self, Replayed), PersistError> {
        let version = schema.version;
        let (journal, replayed) =
            Journal::resume_with(path.as_ref(), state, Some((checkpoint::read, schema)))?;
        Ok((Self { journal, version }, replayed))
    }

    /// Records `store`, beginning with a checkpoint, and returns an [`Autosave`] with which you run
    /// the writes. Use it in place of [`start`](Self::start) for a `LocalStore`.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let mut notes = Notes::default();
    /// let (journal, _) = CompactJournal::resume(&path, &mut notes)?;
    /// let store = LocalStore::new(notes);
    /// let autosave = journal.attach(&store);
    /// store.dispatch(NotesAction::add("Tea"));
    /// autosave.flush()?;
    /// assert!(std::fs::read_to_string(&path)?.contains("Tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn attach<S, M: Mode>(mut self, store: &StoreHandle<S, M>) -> Autosave<S, M>
    where
        S: RootState<M>
            + Slice<Action: Clone + Serialize + DeserializeOwned + MaybeSend<M>>
            + Serialize
            + DeserializeOwned,
        CommitQueue<S::Action>: MaybeSend<M>,
        Recorder<S>: MaybeSend<M>,
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        let compactor = Compactor::new(self.version, self.journal.found.leftovers.as_mut());
        Recorder::attach(store, self.journal, Some(compactor))
    }

    /// Records `store`, beginning with a checkpoint, and writes on a thread of its own. Keep the
    /// [`Saver`] for as long as the app runs.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let mut notes = Notes::default();
    /// let (journal, _) = CompactJournal::resume(&path, &mut notes)?;
    /// let store = Store::new(notes);
    /// let saver = journal.start(&store)?;
    /// store.dispatch(NotesAction::add("Tea"));
    /// saver.close()?;
    /// assert!(std::fs::read_to_string(&path)?.contains("Tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the thread cannot be started.
    pub fn start<S>(self, store: &Store<S>) -> Result<Saver, PersistError>
    where
        S: Slice<Action: Clone + Send + Serialize + DeserializeOwned>
            + Serialize
            + DeserializeOwned
            + Send
            + Sync,
    {
        let name = self.journal.file.name.clone();
        Saver::start(self.attach(store)).map_err(PersistError::io(name))
    }
}
