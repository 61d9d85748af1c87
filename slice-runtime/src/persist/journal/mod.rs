//! The journal: a file of the actions that took effect, from which a replay rebuilds the state.

mod audit;
mod checkpoint;
mod combined;
mod compact;
mod compactor;
mod file;
mod inbox;
mod lines;
mod open_runs;
mod recorder;
mod replay;
mod unfinished;

pub use compact::CompactJournal;
pub use replay::Replayed;

use super::{Autosave, PersistError, Saver, Schema, autosave::SaveJob, backups::BackupReason};
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::{Slice, Store};
use file::JournalFile;
use inbox::CommitQueue;
use recorder::Recorder;
use replay::{Found, Replaying, replay};
use serde::{Serialize, de::DeserializeOwned};
use std::{fs::File, io, path::Path, string::ToString, sync::Arc, vec::Vec};

/// An append-only log of committed actions, as JSON Lines in the [wire format](crate::wire).
///
/// ```
/// # use slice_runtime::{Store, persist::Journal, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice(serde)] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("actions.jsonl");
/// let store = Store::new(Counter::default());
/// let journal = Journal::create(&path)?.start(&store)?;
/// store.dispatch(CounterAction::add(5));
/// journal.close()?;
///
/// let mut replayed = Counter::default();
/// Journal::replay(&path, &mut replayed)?;
/// assert_eq!(replayed.0, 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "nothing is recorded until `start` or `attach` is called"]
pub struct Journal {
    file: JournalFile,
    found: Found,
    /// For each action that ends what the file left open, whether the state has accepted it.
    accepted: Vec<bool>,
}

impl Journal {
    /// Applies the actions of a journal to `state`, a line at a time. Give it the state that the
    /// recorded store started from. There is no store, so no effect runs. The file is only read.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// std::fs::write(&path, r#"{"type":"notes/add","payload":"Tea"}"#)?;
    /// let mut notes = Notes::default();
    /// Journal::replay(&path, &mut notes)?;
    /// assert_eq!(notes.list, ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the first bad line, unless it is a last line that was cut short. `state` then has the
    /// actions before it.
    pub fn replay<S: Slice<Action: DeserializeOwned>>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<Replayed, PersistError> {
        Self::replay_with(path.as_ref(), state, None)
    }

    /// Creates a new journal file, to record one session. Use [`resume`](Self::resume) to continue
    /// a file that may exist.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let store = Store::new(Notes::default());
    /// Journal::create(&path)?.start(&store)?.close()?;
    /// assert!(Journal::create(&path).is_err()); // A recording is never overwritten.
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file exists, or cannot be made.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, PersistError> {
        let file = JournalFile::open(path.as_ref(), true)?;
        Ok(Self { file, found: Found::default(), accepted: Vec::new() })
    }

    /// Opens a journal to append to it, or creates it if it is missing. It first
    /// [replays](Self::replay) the file into `state`, from which you then build the store.
    ///
    /// Thunks that the file leaves unfinished get their `rejected` action, as aborted, and undo
    /// groups that it leaves unfinished are ended. A last line that was cut short is removed by the
    /// first write.
    ///
    /// The replay stops at a change that could not be recorded, and `state` is then the state
    /// before it. The error handler is told, and the whole file is kept as `FILE.unreplayed.bak`.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// std::fs::write(&path, r#"{"type":"notes/add","payload":"Tea"}"#)?;
    /// let mut notes = Notes::default();
    /// let (journal, _) = Journal::resume(&path, &mut notes)?;
    /// let store = Store::new(notes);
    /// let _saver = journal.start(&store)?;
    /// assert_eq!(store.read(|notes| notes.list.clone()), ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the replay fails, or another process is writing the journal.
    pub fn resume<S: Slice<Action: DeserializeOwned>>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<(Self, Replayed), PersistError> {
        Self::resume_with(path.as_ref(), state, None)
    }

    fn replay_with<S: Slice<Action: DeserializeOwned>>(
        path: &Path,
        state: &mut S,
        checkpoints: Option<(checkpoint::ReadState<S>, Schema)>,
    ) -> Result<Replayed, PersistError> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(PersistError::io(&name))?;
        let found = replay(file, &name, state, Replaying { checkpoints, is_resuming: false })?;
        Ok(Replayed { torn_line: found.torn_line })
    }

    fn resume_with<S: Slice<Action: DeserializeOwned>>(
        path: &Path,
        state: &mut S,
        checkpoints: Option<(checkpoint::ReadState<S>, Schema)>,
    ) -> Result<(Self, Replayed), PersistError> {
        let mut file = JournalFile::open(path, false)?;
        let version = checkpoints.as_ref().map(|(_, schema)| schema.version);
        let reading = Replaying { checkpoints, is_resuming: true };
        let found = replay(file.contents()?, &file.name, state, reading)?;
        // One byte and then zeros look like UTF-16, and are a torn first line.
        if found.is_utf16 && found.end.offset > 0 && version.is_none() {
            let source = io::Error::new(
                io::ErrorKind::InvalidData,
                "cannot append to UTF-16; save the journal as UTF-8",
            );
            return Err(PersistError::Io { file: file.name, source });
        }
        file.continue_at(found.end)?;
        if let Some(last) = found.leftovers.as_ref().filter(|last| Some(last.schema) != version) {
            file.back_up_before_writing(BackupReason::Schema(last.schema));
        }
        let endings = found.unfinished.endings::<S>().into_iter();
        let accepted = endings.map(|ending| state.reduce(ending).is_ok()).collect();
        let replayed = Replayed { torn_line: found.torn_line };
        Ok((Self { file, found, accepted }, replayed))
    }

    /// Records every action that takes effect in `store` from now on, and returns an [`Autosave`]
    /// with which you run the writes. Use it in place of [`start`](Self::start) for a `LocalStore`.
    /// The error handler is told if the store has changed already.
    ///
    /// Some changes cannot be replayed: replacing the state, time travel that does more than show a
    /// past state, a panic in a reducer, and an action that would not read back. Each is reported
    /// as an error, and leaves a line at which a replay stops. A [`CompactJournal`] has no such
    /// gaps.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let store = LocalStore::new(Notes::default());
    /// let autosave = Journal::create(&path)?.attach(&store);
    /// store.dispatch(NotesAction::add("Tea"));
    /// autosave.flush()?;
    /// assert!(std::fs::read_to_string(&path)?.contains("notes/add"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn attach<S, M: Mode>(self, store: &StoreHandle<S, M>) -> Autosave<S, M>
    where
        S: RootState<M> + Slice<Action: Clone + Serialize + DeserializeOwned + MaybeSend<M>>,
        CommitQueue<S::Action>: MaybeSend<M>,
        Recorder<S>: MaybeSend<M>,
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        Recorder::attach(store, self, None)
    }

    /// Records every action that takes effect in `store` from now on, and writes on a thread of its
    /// own. Call it before the first dispatch. [`attach`](Self::attach) lists the changes that
    /// cannot be recorded.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let store = Store::new(Notes::default());
    /// let saver = Journal::create(&path)?.start(&store)?;
    /// store.dispatch(NotesAction::add("Tea"));
    /// saver.close()?;
    /// assert!(std::fs::read_to_string(&path)?.contains(r#"{"type":"notes/add","payload":"Tea"}"#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the thread cannot be started.
    pub fn start<S>(self, store: &Store<S>) -> Result<Saver, PersistError>
    where
        S: Slice<Action: Clone + Send + Serialize + DeserializeOwned> + Send + Sync,
    {
        let name = self.file.name.clone();
        Saver::start(self.attach(store)).map_err(PersistError::io(name))
    }
}

impl core::fmt::Debug for Journal {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Journal").field(&self.file.name).finish()
    }
}
