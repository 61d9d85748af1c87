use super::recorder::{Checkpoints, Inbox, Recorder};
use super::{Journal, Replayed};
use crate::persist::{Autosave, PersistError, Saver, autosave::Job};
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
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is recorded until `start` or `attach` is called"]
pub struct CompactJournal(Journal);

impl CompactJournal {
    /// As [`Journal::replay`]. A checkpoint replaces `state`.
    ///
    /// # Errors
    ///
    /// At the first bad line, unless it is a torn last one.
    pub fn replay<S: Slice<Action: DeserializeOwned> + DeserializeOwned>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<Replayed, PersistError> {
        Journal::replay_with(path.as_ref(), state, Some(|json| serde_json::from_str(json)))
    }

    /// As [`Journal::resume`]. A checkpoint replaces `state`.
    ///
    /// # Errors
    ///
    /// If the replay fails, or another process is writing the journal.
    pub fn resume<S: Slice<Action: DeserializeOwned> + DeserializeOwned>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<(Self, Replayed), PersistError> {
        let (journal, replayed) =
            Journal::resume_with(path.as_ref(), state, Some(|json| serde_json::from_str(json)))?;
        Ok((Self(journal), replayed))
    }

    /// Records `store`, beginning with a checkpoint, and leaves it to the caller to run the writes.
    pub fn attach<S, M: Mode>(self, store: &StoreHandle<S, M>) -> Autosave<S, M>
    where
        S: RootState<M>
            + Slice<Action: Clone + Serialize + DeserializeOwned + MaybeSend<M>>
            + Serialize
            + DeserializeOwned,
        Inbox<S::Action>: MaybeSend<M>,
        Recorder<S>: MaybeSend<M>,
        Arc<Job<S, M>>: MaybeSend<M>,
    {
        Recorder::attach(store, self.0.file, &self.0.ended, Some(Checkpoints::new()))
    }

    /// [Attaches](Self::attach) to `store`, and writes on a thread of its own.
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
        let name = self.0.file.name.clone();
        Saver::start(self.attach(store)).map_err(PersistError::io(name))
    }
}
