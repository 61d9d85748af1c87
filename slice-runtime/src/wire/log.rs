use super::text::{Encoding, Undecodable, json_cause};
use crate::{Rejection, Slice};
use core::{error::Error, fmt, marker::PhantomData};
use serde::de::DeserializeOwned;
use std::io::{self, BufRead, BufReader, Read};
use std::{string::String, vec::Vec};

/// The longest line that an [`ActionLog`] reads: 64 MiB.
pub const MAX_LINE_BYTES: usize = 64 << 20;

/// Reads actions from JSON Lines, one at a time.
///
/// A byte-order mark, UTF-16, CRLF and blank lines change nothing. After a bad line, reading may
/// go on with the next one; it ends after an I/O error or a line that is too long.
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
    reader: BufReader<R>,
    encoding: Option<Encoding>,
    /// What was read to detect the encoding, and belongs to the next line.
    ahead: Vec<u8>,
    line: usize,
    ended: bool,
    action: PhantomData<fn() -> A>,
}

impl<A: DeserializeOwned, R: Read> ActionLog<A, R> {
    /// Reads from `reader`, through a buffer of its own.
    pub fn new(reader: R) -> Self {
        Self {
            reader: BufReader::new(reader),
            encoding: None,
            ahead: Vec::new(),
            line: 0,
            ended: false,
            action: PhantomData,
        }
    }

    /// The number of the line that was read last, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Reduces each action in turn, and returns how many there were. No store is involved, so no
    /// middleware or effect runs.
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

    fn encoding(&mut self) -> io::Result<Encoding> {
        if self.encoding.is_none() {
            (&mut self.reader).take(2).read_to_end(&mut self.ahead)?;
        }
        Ok(*self.encoding.get_or_insert_with(|| Encoding::detect(&self.ahead)))
    }

    /// The next line with its ending, which only the last one may lack.
    fn read_line(&mut self, newline: &[u8]) -> io::Result<Vec<u8>> {
        let mut bytes = core::mem::take(&mut self.ahead);
        if let ([b'\n', _], b"\n") = (&bytes[..], newline) {
            self.ahead = bytes.split_off(1);
        }
        while !(bytes.len().is_multiple_of(newline.len()) && bytes.ends_with(newline)) {
            if bytes.len() > MAX_LINE_BYTES {
                return Err(io::Error::new(
                    io::ErrorKind::InvalidData,
                    "the line is longer than 64 MiB",
                ));
            }
            let mut limited = (&mut self.reader).take((MAX_LINE_BYTES + 1 - bytes.len()) as u64);
            if limited.read_until(newline[newline.len() - 1], &mut bytes)? == 0 {
                self.ended = true;
                break;
            }
        }
        Ok(bytes)
    }

    /// `None` for a blank line.
    fn read_action(&mut self) -> Result<Option<A>, LogError> {
        self.line += 1;
        let line = self.line;
        let read = self
            .encoding()
            .and_then(|encoding| Ok((encoding, self.read_line(encoding.newline())?)));
        let (encoding, bytes) = read.map_err(|source| {
            self.ended = true;
            LogError::Io { line, source }
        })?;
        let text =
            encoding.decode(&bytes).map_err(|fault| match fault.cut_short && self.ended {
                true => LogError::Torn { line },
                false => LogError::Invalid {
                    line,
                    column: fault.position().1,
                    cause: Undecodable::CAUSE.into(),
                },
            })?;
        let text = text.trim_end();
        if text.is_empty() {
            return Ok(None);
        }
        serde_json::from_str(text).map(Some).map_err(|error| match self.ended && is_torn(text) {
            true => LogError::Torn { line },
            false => {
                LogError::Invalid { line, column: error.column().max(1), cause: json_cause(&error) }
            }
        })
    }
}

/// Whether a last line is the start of some JSON. After a power cut, zeros may follow it.
fn is_torn(line: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(line.trim_end_matches(['\0', '-', '+', '.', 'e']))
        .map_or_else(|error| error.is_eof(), |_| line.ends_with('\0'))
}

impl<A: DeserializeOwned, R: Read> Iterator for ActionLog<A, R> {
    type Item = Result<A, LogError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.ended {
            if let Some(item) = self.read_action().transpose() {
                return Some(item);
            }
        }
        None
    }
}

/// Why a line of an [`ActionLog`] failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum LogError {
    /// The line could not be read.
    Io {
        /// Its number.
        line: usize,
        /// The reader's error.
        source: io::Error,
    },
    /// The line is not an action.
    Invalid {
        /// Its number.
        line: usize,
        /// The byte at which reading stopped, counted from 1.
        column: usize,
        /// What is wrong.
        cause: String,
    },
    /// In a replay, the reducer rejected the line's action.
    Rejected {
        /// Its number.
        line: usize,
        /// The reducer's answer.
        rejection: Rejection,
    },
    /// The last line stops in the middle, as it does when its writer was killed.
    Torn {
        /// Its number.
        line: usize,
    },
}

impl LogError {
    /// The line's number, counted from 1.
    pub fn line(&self) -> usize {
        let (Self::Io { line, .. }
        | Self::Invalid { line, .. }
        | Self::Rejected { line, .. }
        | Self::Torn { line }) = self;
        *line
    }
}

impl fmt::Display for LogError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { line, source } => write!(f, "line {line}: {source}"),
            Self::Invalid { line, column, cause } => {
                write!(f, "line {line}, column {column}: {cause}")
            }
            Self::Rejected { line, rejection } => write!(f, "line {line}: {rejection}"),
            Self::Torn { line } => {
                write!(f, "line {line}: the file ends in the middle of an action")
            }
        }
    }
}

impl Error for LogError {}
