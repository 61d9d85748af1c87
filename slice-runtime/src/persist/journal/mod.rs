mod compact;
mod file;
mod open_runs;
mod recorder;
mod replay;

pub use compact::CompactJournal;
pub use replay::Replayed;

use super::{Autosave, PersistError, Saver, autosave::Job};
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::{Slice, Store};
use file::JournalFile;
use open_runs::OpenRuns;
use recorder::{Inbox, Recorder};
use replay::{Restore, replay};
use serde::{Serialize, de::DeserializeOwned};
use std::{fs::File, io, path::Path, string::ToString, sync::Arc};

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
#[derive(Debug)]
#[must_use = "nothing is recorded until `start` or `attach` is called"]
pub struct Journal {
    file: JournalFile,
    /// The runs that resuming has aborted.
    ended: OpenRuns,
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
        Ok(Self { file: JournalFile::open(path.as_ref(), true)?, ended: OpenRuns::default() })
    }

    /// Continues a journal, or starts one: [replays](Self::replay) it into `state`, from which the
    /// store should then be built. The runs of thunks that it leaves open get their `rejected`, as
    /// aborted. A torn end is cut off by the first write.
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
        restore: Option<Restore<S>>,
    ) -> Result<Replayed, PersistError> {
        let name = path.display().to_string();
        Ok(replay(&File::open(path).map_err(PersistError::io(&name))?, &name, state, restore)?
            .replayed)
    }

    fn resume_with<S: Slice<Action: DeserializeOwned>>(
        path: &Path,
        state: &mut S,
        restore: Option<Restore<S>>,
    ) -> Result<(Self, Replayed), PersistError> {
        let mut file = JournalFile::open(path, false)?;
        let found = replay(&file.file, &file.name, state, restore)?;
        // One byte and then zeros look like UTF-16, and are a torn first line.
        if !found.is_utf8 && found.end.offset > 0 && restore.is_none() {
            let source = io::Error::new(
                io::ErrorKind::InvalidData,
                "cannot append to UTF-16; save the journal as UTF-8",
            );
            return Err(PersistError::Io { file: file.name, source });
        }
        file.continue_at(found.end);
        found.runs.aborts().into_iter().for_each(|abort| _ = state.reduce(abort));
        Ok((Self { file, ended: found.runs }, found.replayed))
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
        Inbox<S::Action>: MaybeSend<M>,
        Recorder<S>: MaybeSend<M>,
        Arc<Job<S, M>>: MaybeSend<M>,
    {
        Recorder::attach(store, self.file, &self.ended, None)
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
