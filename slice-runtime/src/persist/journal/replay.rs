//! Reduces a journal into a state.

use super::open_runs::OpenRuns;
use crate::persist::PersistError;
use crate::wire::log::{End, Entry};
use crate::wire::text::{Encoding, json_cause};
use crate::wire::{ActionLog, LogError};
use crate::{Slice, transient};
use serde::de::DeserializeOwned;
use std::{format, fs::File};

/// What a replay found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replayed {
    /// The number of a last line that was cut short, and so left out. If that line was in a
    /// transaction, this is the line where the transaction starts, and all of it is left out.
    pub torn_line: Option<usize>,
}

/// Reads the state in a checkpoint.
pub(super) type Restore<S> = fn(&str) -> serde_json::Result<S>;

pub(super) struct Replay {
    pub(super) replayed: Replayed,
    pub(super) end: End,
    pub(super) is_utf8: bool,
    pub(super) runs: OpenRuns,
}

pub(super) fn replay<S: Slice<Action: DeserializeOwned>>(
    file: &File,
    name: &str,
    state: &mut S,
    restore: Option<Restore<S>>,
) -> Result<Replay, PersistError> {
    let (mut log, mut runs) = (ActionLog::<S::Action, _>::new(file), OpenRuns::default());
    let mut read_all = || {
        while let Some(entry) = log.next_entry() {
            match entry? {
                Entry::Action(action, text) => {
                    runs.note(&action, &text);
                    state
                        .reduce(action)
                        .map_err(|rejection| LogError::Rejected { line: log.line(), rejection })?;
                }
                Entry::Checkpoint(checkpoint) => {
                    let restore = restore.ok_or_else(|| log.unexpected_checkpoint())?;
                    let invalid =
                        |error| log.invalid(format!("in the checkpoint: {}", json_cause(&error)));
                    runs = OpenRuns::default();
                    for line in &checkpoint.open_runs {
                        runs.note(&serde_json::from_str::<S::Action>(line).map_err(invalid)?, line);
                    }
                    *state = transient::with_open_runs(runs.ids(), || restore(&checkpoint.state))
                        .map_err(invalid)?;
                }
            }
        }
        Ok(())
    };
    let torn_line = match read_all() {
        Ok(()) => None,
        Err(LogError::Torn { line }) => Some(line),
        Err(source) => return Err(PersistError::Replay { file: name.into(), source }),
    };
    let is_utf8 = log.lines.encoding == Some(Encoding::Utf8);
    Ok(Replay { replayed: Replayed { torn_line }, end: log.end, is_utf8, runs })
}
