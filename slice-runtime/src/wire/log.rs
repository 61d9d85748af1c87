//! Reads a file of actions in JSON Lines, including a journal's transactions and checkpoints.

use super::lines::{Lines, is_torn};
use super::marker::{Checkpoint, FORMAT, Marker, is_gap, starts_checkpoint};
use super::{LogError, text::json_cause};
use crate::Slice;
use core::marker::PhantomData;
use serde::de::{DeserializeOwned, IgnoredAny};
use std::{collections::VecDeque, format, io::Read, string::String};

/// The longest line that an [`ActionLog`] reads: 64 MiB.
pub const MAX_LINE_BYTES: usize = 64 << 20;

/// Reads actions from JSON Lines, one at a time.
///
/// A byte-order mark, UTF-16, CRLF and blank lines change nothing. After a bad line, reading may
/// go on with the next one; it ends after an I/O error or a line that is too long. Of a
/// journal's transaction, it gives all the actions or none.
///
/// ```
/// # use slice_runtime::{slice, wire::ActionLog};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice(serde)] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// let file = br#"{"type":"counter/add","payload":5}"#;
/// let mut counter = Counter::default();
/// ActionLog::new(&file[..]).replay(&mut counter)?;
/// assert_eq!(counter.0, 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ActionLog<A, R> {
    pub(crate) lines: Lines<R>,
    /// The number of the line that was given last.
    line: usize,
    /// The lines of a transaction, with their numbers: held back until it commits, and then given.
    held: VecDeque<(usize, String)>,
    transaction: Option<HeldLines>,
    pub(crate) end: End,
    /// The schema version of the next checkpoint.
    schema: u32,
    /// The last line stands for a change that could not be recorded.
    pub(crate) is_at_gap: bool,
    action: PhantomData<fn() -> A>,
}

struct HeldLines {
    line: usize,
    /// One of its lines was bad, so none of them counts.
    is_spoilt: bool,
}

/// Where the last complete line or transaction ends. A journal that is resumed appends from there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct End {
    pub(crate) offset: u64,
    pub(crate) lacks_newline: bool,
    pub(crate) has_format: bool,
}

#[cfg_attr(not(feature = "persist"), expect(dead_code))]
pub(crate) enum Entry<A> {
    /// An action, and its line.
    Action(A, String),
    Checkpoint(Checkpoint),
}

impl<A: DeserializeOwned, R: Read> ActionLog<A, R> {
    /// Creates a log that reads actions from `reader`, such as a file. It has a buffer of its own.
    /// Iterate over it, or call [`replay`](Self::replay).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let file = br#"{"type":"counter/add","payload":5}"#;
    /// let actions: Vec<CounterAction> = ActionLog::new(&file[..]).collect::<Result<_, _>>()?;
    /// assert_eq!(actions, [CounterAction::add(5)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(reader: R) -> Self {
        Self {
            lines: Lines::new(reader),
            line: 0,
            held: VecDeque::new(),
            transaction: None,
            end: End::default(),
            schema: 1,
            is_at_gap: false,
            action: PhantomData,
        }
    }

    /// Returns the number of the line that was read last, counted from 1. Use it to say where an
    /// action came from.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let file = "\n\n{\"type\":\"counter/add\",\"payload\":5}";
    /// let mut log = ActionLog::<CounterAction, _>::new(file.as_bytes());
    /// log.next();
    /// assert_eq!(log.line(), 3);
    /// ```
    pub fn line(&self) -> usize {
        self.line
    }

    /// Applies each action to `state` in turn, and returns how many there were. No store is
    /// involved, so no middleware or effect runs.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let file = r#"{"type":"counter/add","payload":5}
    /// {"type":"counter/add","payload":2}"#;
    /// let mut counter = Counter::default();
    /// assert_eq!(ActionLog::new(file.as_bytes()).replay(&mut counter)?, 2);
    /// assert_eq!(counter.0, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the first bad line or rejected action. `state` has all the actions before it.
    pub fn replay<S: Slice<Action = A>>(mut self, state: &mut S) -> Result<u64, LogError> {
        let mut count = 0;
        while let Some(action) = self.next() {
            state
                .reduce(action?)
                .map_err(|rejection| LogError::Rejected { line: self.line, rejection })?;
            count += 1;
        }
        Ok(count)
    }

    /// The next action or checkpoint. A transaction's actions come only once its commit has been read.
    pub(crate) fn next_entry(&mut self) -> Option<Result<Entry<A>, LogError>> {
        loop {
            if self.transaction.is_none()
                && let Some((line, text)) = self.held.pop_front()
            {
                self.line = line;
                return Some(self.parse(&text).map(|action| Entry::Action(action, text)));
            }
            if self.lines.ended {
                self.held.clear();
                return self.transaction.take().map(|open| Err(LogError::Torn { line: open.line }));
            }
            let start = self.lines.offset;
            let read = self.read_line();
            match (&mut self.transaction, &read) {
                (Some(_), Err(LogError::Torn { .. })) => continue,
                (Some(open), Err(_)) => open.is_spoilt = true,
                (None, Ok(_)) if self.lines.offset > start => {
                    (self.end.offset, self.end.lacks_newline) =
                        (self.lines.offset, self.lines.ended);
                }
                _ => {}
            }
            if let Some(entry) = read.transpose() {
                return Some(entry);
            }
        }
    }

    /// Reads one line. Returns `None` for a blank line, for most markers, and for an action that is held
    /// until its transaction commits.
    fn read_line(&mut self) -> Result<Option<Entry<A>>, LogError> {
        let text = self.lines.next();
        self.line = self.lines.number;
        let mut text = text?;
        self.is_at_gap = is_gap(&text);
        let mut marker = self.marker(&text)?;
        if let Some(Marker::Text(inner)) = marker {
            (marker, text) = (self.marker(&inner)?, inner);
        }
        match (marker, self.transaction.is_some()) {
            (None, _) if text.is_empty() => {}
            (None, false) => return Ok(Some(Entry::Action(self.parse(&text)?, text))),
            (None, true) => {
                self.parse(&text)?;
                self.held.push_back((self.line, text));
            }
            (Some(Marker::Format(1..=FORMAT)), false) => self.end.has_format = true,
            (Some(Marker::Format(format)), false) => {
                self.lines.ended = true;
                return Err(self.invalid(format!(
                    "it has format version {format}, and this program reads up to {FORMAT}"
                )));
            }
            (Some(Marker::Schema(version)), false) => self.schema = version,
            (Some(Marker::Begin), false) => {
                self.transaction = Some(HeldLines { line: self.line, is_spoilt: false })
            }
            (Some(Marker::Commit), true) => {
                if self.transaction.take().is_some_and(|ended| ended.is_spoilt) {
                    self.held.clear();
                }
            }
            (Some(Marker::Checkpoint(checkpoint)), false) => {
                return Ok(Some(Entry::Checkpoint(Checkpoint {
                    schema: self.schema,
                    ..checkpoint
                })));
            }
            (Some(_), true) => {
                return Err(self.invalid("the transaction before this line has no end".into()));
            }
            (Some(_), false) => return Err(self.invalid("this line is out of place".into())),
        }
        Ok(None)
    }

    fn marker(&self, text: &str) -> Result<Option<Marker>, LogError> {
        Marker::parse(text).transpose().map_err(|error| self.invalid(json_cause(&error)))
    }

    fn parse(&self, text: &str) -> Result<A, LogError> {
        serde_json::from_str(text).map_err(|error| match self.lines.ended && is_torn(text) {
            true if starts_checkpoint(text) => self.invalid("the checkpoint is cut short".into()),
            true => LogError::Torn { line: self.line },
            false => {
                // A line that is not JSON may have failed earlier for another reason, such as its type.
                let error = serde_json::from_str::<IgnoredAny>(text).err().unwrap_or(error);
                let (column, cause) = (error.column().max(1), json_cause(&error));
                LogError::Invalid { line: self.line, column, cause }
            }
        })
    }

    pub(crate) fn invalid(&self, cause: String) -> LogError {
        LogError::Invalid { line: self.line, column: 1, cause }
    }

    pub(crate) fn unexpected_checkpoint(&self) -> LogError {
        self.invalid(
            "this is a checkpoint, not an action; read the file with `CompactJournal`".into(),
        )
    }
}

impl<A: DeserializeOwned, R: Read> Iterator for ActionLog<A, R> {
    type Item = Result<A, LogError>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_entry()?.and_then(|entry| match entry {
            Entry::Action(action, _) => Ok(action),
            Entry::Checkpoint(_) => Err(self.unexpected_checkpoint()),
        }))
    }
}
