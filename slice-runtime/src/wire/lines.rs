//! Reads a log's text a line at a time, in any encoding.

use super::text::{Encoding, Undecodable};
use super::{LogError, MAX_LINE_BYTES};
use std::io::{self, BufRead, BufReader, Read};
use std::{string::String, vec::Vec};

pub(crate) struct Lines<R> {
    reader: BufReader<R>,
    pub(crate) encoding: Option<Encoding>,
    /// What was read to detect the encoding, and belongs to the next line.
    ahead: Vec<u8>,
    /// The number of the line that was read last. `offset` is the byte at which that line ends.
    pub(super) number: usize,
    pub(crate) offset: u64,
    pub(super) ended: bool,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(reader: R) -> Self {
        Self {
            reader: BufReader::new(reader),
            encoding: None,
            ahead: Vec::new(),
            number: 0,
            offset: 0,
            ended: false,
        }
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
        // The two bytes that were read ahead may be an empty first line and the start of the second.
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

    /// The next line, without white space at its end. A last line that stops in the middle of a
    /// character, or in the zeros that a power cut leaves, ends in one `\0` instead.
    pub(super) fn next(&mut self) -> Result<String, LogError> {
        self.number += 1;
        let line = self.number;
        let read = self
            .encoding()
            .and_then(|encoding| Ok((encoding, self.read_line(encoding.newline())?)));
        let (encoding, bytes) = read.map_err(|source| {
            self.ended = true;
            LogError::Io { line, source }
        })?;
        self.offset += bytes.len() as u64;
        let zeros = bytes.iter().rev().take_while(|byte| self.ended && **byte == 0).count();
        let zeros = if encoding == Encoding::Utf8 { zeros } else { zeros & !1 };
        match encoding.decode(&bytes[..bytes.len() - zeros]) {
            Ok(text) if zeros == 0 => Ok(text.trim_end().into()),
            Ok(text) => Ok([&text, "\0"].concat()),
            Err(fault) if fault.cut_short && self.ended => Ok(fault.valid + "\0"),
            Err(fault) => Err(LogError::Invalid {
                line,
                column: fault.position().1,
                cause: Undecodable::CAUSE.into(),
            }),
        }
    }
}

/// Whether a last line is valid JSON as far as it goes, so that its writer was probably interrupted.
pub(super) fn is_torn(line: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(
        line.trim_end_matches(['\0', '-', '+', '.', 'e', 'E']),
    )
    .map_or_else(|error| error.is_eof(), |_| line.ends_with('\0'))
}
