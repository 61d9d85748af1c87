//! The error for a line of an action log.

use crate::{Rejection, text::OneLine};
use core::{error::Error, fmt};
use std::{io, string::String};

/// Why a line of an [`ActionLog`](super::ActionLog) failed. Its message is one short line, whatever
/// the file holds.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::wire::LogError;
/// let file = "{\"type\":\"counter/add\",\"payload\":\"five\"}\n";
/// let error = ActionLog::new(file.as_bytes()).replay(&mut Counter::default()).unwrap_err();
/// assert!(matches!(error, LogError::Invalid { line: 1, .. }));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum LogError {
    /// The line could not be read.
    Io {
        /// The number of the line, counted from 1.
        line: usize,
        /// The reader's error.
        source: io::Error,
    },
    /// The line is not an action.
    Invalid {
        /// The number of the line, counted from 1.
        line: usize,
        /// The byte at which reading stopped, counted from 1.
        column: usize,
        /// What is wrong.
        cause: String,
    },
    /// In a replay, the reducer rejected the line's action.
    Rejected {
        /// The number of the line, counted from 1.
        line: usize,
        /// The reducer's answer.
        rejection: Rejection,
    },
    /// The last line or transaction stops in the middle, as it does when its writer was killed.
    Torn {
        /// The number of the line where it starts.
        line: usize,
    },
}

impl LogError {
    /// Returns the number of the line that failed, counted from 1.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let file = "{\"type\":\"counter/add\",\"payload\":5}\nnot JSON\n";
    /// let error = ActionLog::new(file.as_bytes()).replay(&mut Counter::default()).unwrap_err();
    /// assert_eq!(error.line(), 2);
    /// ```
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
            Self::Io { line, source } => write!(f, "line {line}: {}", OneLine(source)),
            Self::Invalid { line, column, cause } => {
                write!(f, "line {line}, column {column}: {}", OneLine(cause))
            }
            Self::Rejected { line, rejection } => write!(f, "line {line}: {}", OneLine(rejection)),
            Self::Torn { line } => {
                write!(f, "line {line}: the file ends in the middle of an action")
            }
        }
    }
}

impl Error for LogError {}
