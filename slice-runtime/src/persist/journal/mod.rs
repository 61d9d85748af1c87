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
    /// Reduces the actions of a journal into `state`, a line at a time. There is no store, so no
    /// effect runs. The file is only read.
    ///
    /// # Errors
    ///
    /// At the first bad line, unless it is a torn last one. `state` has the actions before it.
    pub fn replay<S: Slice<Action: DeserializeOwned>>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<Replayed, PersistError> {
        Self::replay_with(path.as_ref(), state, None)
    }

    /// Starts a new journal.
    ///
    /// # Errors
    ///
    /// If the file exists, or cannot be made.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, PersistError> {
        let file = JournalFile::open(path.as_ref(), true)?;
        Ok(Self { file, found: Found::default(), accepted: Vec::new() })
    }

    /// Continues a journal, or starts one: [replays](Self::replay) it into `state`, from which the
    /// store should then be built. The runs of thunks that it leaves open get their `rejected`, as
    /// aborted, and its open undo groups end. A torn end is cut off by the first write.
    ///
    /// At a change that could not be recorded, it stops, and gives the state before it. The error
    /// handler is told, and the whole file is kept as `FILE.unreplayed.bak`.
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
        let endings = found.unfinished.endings().into_iter();
        let accepted = endings.map(|ending| state.reduce(ending).is_ok()).collect();
        let replayed = Replayed { torn_line: found.torn_line };
        Ok((Self { file, found, accepted }, replayed))
    }

    /// Records every commit of `store` from now on, and leaves it to the caller to run the writes.
    /// The error handler is told if the store has changed already.
    ///
    /// Replacing the state, time travel other than a preview, a panic in a reducer and an action
    /// that would not read back cannot be replayed. Each is reported as an error, and leaves a line
    /// at which a replay stops. A [`CompactJournal`] has no such gaps.
    pub fn attach<S, M: Mode>(self, store: &StoreHandle<S, M>) -> Autosave<S, M>
    where
        S: RootState<M> + Slice<Action: Clone + Serialize + DeserializeOwned + MaybeSend<M>>,
        CommitQueue<S::Action>: MaybeSend<M>,
        Recorder<S>: MaybeSend<M>,
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        Recorder::attach(store, self, None)
    }

    /// [Attaches](Self::attach) to `store`, and writes on a thread of its own.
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
