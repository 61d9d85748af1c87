//! Decides when a `CompactJournal` needs a checkpoint, and writes it.

use super::checkpoint::Leftovers;
use super::{combined, file::JournalFile, lines::on_one_line, open_runs::RecordedRuns};
use crate::persist::encode::{Encoded, Layout, Reader, catching};
use crate::persist::fingerprint::Fingerprint;
use crate::persist::{MAX_DEPTH, PersistError};
use crate::wire::marker::{CheckpointMeta, PREFIX};
use crate::wire::{ActionLog, log::Entry};
use crate::{Action, Slice};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use std::string::{String, ToString};
use std::{format, io::Read, vec::Vec};

/// A new checkpoint is due when the actions after the last one take half as many bytes as it does, but
/// not before they take this many.
const MIN_TAIL: u64 = 16 << 10;

/// Writes the checkpoints of a `CompactJournal`. Its function pointers hold the serde bounds on the
/// state, which a plain journal does not have.
pub(super) struct Compactor<S> {
    encode: fn(&S) -> Result<Encoded, String>,
    fingerprint: fn(&S) -> Option<Fingerprint>,
    replayed: fn(&mut dyn Read) -> Option<Fingerprint>,
    pub(super) reader: Reader,
    pub(super) schema: u32,
    /// The slices that the last checkpoint had and the state lacks, as JSON. Each new checkpoint
    /// carries them along.
    unkept: Vec<(String, String)>,
    /// Whether a checkpoint must come next. The file does not replay to the present state then, so
    /// no action may be added to it.
    pub(super) is_needed: bool,
    /// Whether actions may be appended to the old file if the first checkpoint cannot be written. That
    /// needs the current schema version, and `write` also checks that the file replays to the present
    /// state.
    pub(super) may_go_on: bool,
    /// Whether the state may have a `Loading` from a run that the journal did not see start, and so
    /// could not abort after a restart. Resuming clears such a `Loading` only from a checkpoint that no
    /// action follows, so while this is set, every change needs a new checkpoint.
    pub(super) may_have_unknown_runs: bool,
    /// The file's length at which the next checkpoint is worth writing.
    pub(super) due_at: u64,
    /// `rewinds::count` at the last checkpoint. A checkpoint has no undo history, so a later undo
    /// needs another.
    pub(super) rewinds: u64,
    /// Whether the last checkpoint read back unchanged. The error handler is told only when that stops.
    was_exact: bool,
}

/// What is taken of the state under the store's lock.
pub(super) struct Snapshot {
    json: Result<Encoded, String>,
    /// To compare with what the file gives, if no checkpoint can be written.
    fingerprint: Option<Fingerprint>,
    is_combined: bool,
}

impl<S: Slice> Compactor<S> {
    pub(super) fn new(schema: u32, last: Option<&mut Leftovers>) -> Self
    where
        S: Serialize + DeserializeOwned,
        S::Action: DeserializeOwned,
    {
        Self {
            // The slices of a combined root sit inside one object.
            encode: |state| Encoded::new(state, Layout::Compact, MAX_DEPTH + 1),
            fingerprint: |state| Fingerprint::of(state).ok(),
            replayed: replayed::<S>,
            reader: Reader::of::<S>(),
            schema,
            may_go_on: last.as_ref().is_some_and(|last| last.schema == schema),
            unkept: last.map(|last| core::mem::take(&mut last.unkept)).unwrap_or_default(),
            is_needed: true,
            may_have_unknown_runs: false,
            due_at: 0,
            rewinds: 0,
            was_exact: true,
        }
    }

    pub(super) fn snapshot(&self, state: &S) -> Snapshot {
        let json = catching(|| (self.encode)(state));
        let fingerprint = match &json {
            Ok(json) => Some(json.fingerprint),
            Err(_) if self.may_go_on => catching(|| Ok((self.fingerprint)(state))).ok().flatten(),
            Err(_) => None,
        };
        Snapshot { json, fingerprint, is_combined: combined::is_combined(state) }
    }

    /// Replaces the file by a checkpoint. After a failure, actions may be appended to the old file
    /// only if `is_needed` is false.
    pub(super) fn write(
        &mut self,
        snapshot: Snapshot,
        runs: &RecordedRuns,
        file: &mut JournalFile,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let may_go_on = core::mem::take(&mut self.may_go_on);
        let line = snapshot.json.and_then(|json| self.line(&json, snapshot.is_combined, runs));
        let (line, flaw) = match line {
            Ok(line) => line,
            Err(cause) => {
                self.due_at = 2 * file.len();
                self.may_have_unknown_runs = false;
                if may_go_on && let Some(present) = snapshot.fingerprint {
                    let replayed = (self.replayed)(&mut file.with_unwritten()?);
                    self.is_needed = replayed != Some(present);
                }
                let cause = format!("a checkpoint: {cause}");
                return Err(PersistError::Unwritable { file: file.name.clone(), cause });
            }
        };
        self.is_needed = true;
        let schema = format!(r#"{{"type":"{PREFIX}schema","payload":{}}}"#, self.schema);
        let lines: &[&str] = if self.schema == 1 { &[&line] } else { &[&schema, &line] };
        file.restart_with(lines)?;
        if core::mem::replace(&mut self.was_exact, flaw.is_none())
            && let Some(flaw) = flaw
        {
            let cause = format!("a checkpoint: {flaw}");
            notices.push(PersistError::Inexact { file: file.name.clone(), cause });
        }
        self.is_needed = false;
        self.due_at = file.len() + MIN_TAIL.max(file.len() / 2);
        Ok(())
    }

    /// Builds the line of a checkpoint. Also returns how the state would differ when read back, if it
    /// would.
    fn line(
        &mut self,
        state: &Encoded,
        is_combined: bool,
        runs: &RecordedRuns,
    ) -> Result<(String, Option<String>), String> {
        let fidelity = catching(|| (self.reader.fidelity)(state))?;
        if self.may_have_unknown_runs && fidelity.flaw.is_none() {
            let at_rest = catching(|| Ok((self.reader.loaded)(&state.json)))?;
            self.may_have_unknown_runs =
                at_rest.is_some_and(|at_rest| at_rest.contents != state.fingerprint.contents);
        } else {
            self.may_have_unknown_runs = false;
        }
        let fields = if is_combined { state.json.strip_prefix('{') } else { None };
        let meta = CheckpointMeta {
            open: runs.lines().into_iter().map(String::from).collect(),
            slice: fields.is_none().then(|| S::Action::SLICE.into()),
            unkept: self.unkept.iter().map(|(name, _)| name.clone()).collect(),
            unread: fidelity.unread,
        };
        let mut line = format!(r#"{{"type":"{PREFIX}checkpoint","payload":"#);
        match fields {
            Some(fields) => {
                line.push('{');
                for (name, json) in &self.unkept {
                    line.extend([&Value::from(name.as_str()).to_string(), ":", json, ","]);
                }
                if fields == "}" && !self.unkept.is_empty() {
                    line.pop();
                }
                line.push_str(fields);
            }
            None => line.push_str(&state.json),
        }
        let meta = serde_json::to_string(&meta).map_err(|error| error.to_string())?;
        line.extend([r#","meta":"#, &meta, "}"]);
        Ok((on_one_line(&line)?.unwrap_or(line), fidelity.flaw))
    }
}

/// The state that a journal gives as it stands, if it starts with a checkpoint.
fn replayed<S: Slice<Action: DeserializeOwned> + Serialize + DeserializeOwned>(
    journal: &mut dyn Read,
) -> Option<Fingerprint> {
    let (mut log, mut state) = (ActionLog::<S::Action, _>::new(journal), None::<S>);
    while let Some(entry) = log.next_entry() {
        match entry.ok()? {
            Entry::Checkpoint(checkpoint) => state = serde_json::from_str(&checkpoint.state).ok(),
            Entry::Action(action, _) => state.as_mut()?.reduce(action).ok()?,
        }
    }
    Fingerprint::of(&state?).ok()
}
