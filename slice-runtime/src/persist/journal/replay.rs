//! Reduces a journal into a state.

use super::checkpoint::{Leftovers, Position, ReadState};
use super::{file::BLANK, unfinished::Unfinished};
use crate::Slice;
use crate::persist::{PersistError, Schema};
use crate::wire::log::{End, Entry};
use crate::wire::text::{Encoding, json_cause};
use crate::wire::{ActionLog, LogError, marker::Checkpoint, restoring};
use serde::de::DeserializeOwned;
use std::io;

/// Says whether a replay had to leave out the end of a journal, as it does after a crash in the
/// middle of a write.
///
/// ```
#[doc = include_str!("../example.txt")]
/// std::fs::write(&path, "{\"type\":\"notes/add\",\"payload\":\"Tea\"}\n{\"type\":\"no")?;
/// let mut notes = Notes::default();
/// let replayed = Journal::replay(&path, &mut notes)?;
/// assert_eq!(replayed.torn_line, Some(2));
/// assert_eq!(notes.list, ["Tea"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replayed {
    /// The number of a last line that was cut short, and so left out. If that line was in a
    /// transaction, this is the line where the transaction starts, and all of it is left out.
    ///
    /// It is 1 for a file that has been emptied. From `resume`, it may also be a line that stands for
    /// a change which could not be recorded, where the replay had to stop.
    pub torn_line: Option<usize>,
}

/// How a journal is read.
pub(super) struct Replaying<S> {
    /// `None` for a plain journal.
    pub(super) checkpoints: Option<(ReadState<S>, Schema)>,
    pub(super) is_resuming: bool,
}

/// Why a replay has not given what the app had.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shortfall {
    Emptied,
    Gap { line: usize },
}

/// What a replay has learnt about a journal, besides the state.
#[derive(Debug, Default)]
pub(super) struct Found {
    pub(super) torn_line: Option<usize>,
    pub(super) shortfall: Option<Shortfall>,
    pub(super) end: End,
    pub(super) is_utf16: bool,
    pub(super) unfinished: Unfinished,
    /// `None` if there is no checkpoint.
    pub(super) leftovers: Option<Leftovers>,
}

pub(super) fn replay<S: Slice<Action: DeserializeOwned>>(
    input: impl io::Read,
    file: &str,
    state: &mut S,
    mut reading: Replaying<S>,
) -> Result<Found, PersistError> {
    let failed = |source| PersistError::Replay { file: file.into(), source };
    let (mut log, mut found) = (ActionLog::<S::Action, _>::new(input), Found::default());
    // A checkpoint is held until the next entry is known, since the last one is read differently.
    let mut checkpoint: Option<(Checkpoint, usize)> = None;
    let mut is_blank = true;
    let last = loop {
        let entry = log.next_entry();
        if let Some((checkpoint, line)) = checkpoint.take() {
            let is_last = !matches!(entry, Some(Ok(_)));
            let at = Position { file, line };
            found.take_up(checkpoint, at, is_last, state, &mut reading)?;
        }
        match entry {
            Some(Ok(Entry::Action(action, text))) => {
                found.unfinished.note::<S>(&action, &text);
                let rejected = |rejection| LogError::Rejected { line: log.line(), rejection };
                state.reduce(action).map_err(rejected).map_err(failed)?;
            }
            Some(Ok(Entry::Checkpoint(next))) if reading.checkpoints.is_some() => {
                checkpoint = Some((next, log.line()));
            }
            Some(Ok(Entry::Checkpoint(_))) => return Err(failed(log.unexpected_checkpoint())),
            Some(Err(error)) => break Some(error),
            None => break None,
        }
        is_blank = false;
    };
    match last {
        Some(LogError::Torn { line }) => found.torn_line = Some(line),
        Some(error) if reading.is_resuming && log.is_at_gap => {
            found.torn_line = Some(error.line());
            found.shortfall = Some(Shortfall::Gap { line: error.line() });
        }
        Some(error) => return Err(failed(error)),
        None if is_blank && log.end.offset != BLANK.len() as u64 => found.torn_line = Some(1),
        None => {}
    }
    if is_blank && found.torn_line.is_some() {
        found.shortfall.get_or_insert(Shortfall::Emptied);
    }
    found.is_utf16 = log.lines.encoding != Some(Encoding::Utf8);
    found.end = if is_blank { End::default() } else { log.end };
    Ok(found)
}

impl Found {
    /// Replaces `state` by a checkpoint's, and notes the runs that are open in it. `is_last` says that
    /// no action follows the checkpoint.
    fn take_up<S: Slice<Action: DeserializeOwned>>(
        &mut self,
        checkpoint: Checkpoint,
        at: Position<'_>,
        is_last: bool,
        state: &mut S,
        reading: &mut Replaying<S>,
    ) -> Result<(), PersistError> {
        let Some((read, schema)) = &mut reading.checkpoints else { return Ok(()) };
        schema.accept(checkpoint.schema, at.file)?;
        self.unfinished = Unfinished::default();
        for line in &checkpoint.meta.open {
            let pending: S::Action =
                serde_json::from_str(line).map_err(|error| at.error(json_cause(&error)))?;
            self.unfinished.note::<S>(&pending, line);
        }
        let read = || read(checkpoint, schema, state, at);
        // If no action follows, none can depend on a `Loading`, so each is read as `Idle`. That also
        // clears those of runs which the journal does not know.
        let (restored, leftovers) =
            if reading.is_resuming && is_last { restoring(read) } else { read() }?;
        (*state, self.leftovers) = (restored, Some(leftovers));
        Ok(())
    }
}
