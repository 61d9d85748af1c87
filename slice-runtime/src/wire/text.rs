//! Decodes JSON text as editors and shells save it.

use std::borrow::Cow;
use std::string::String;

pub(crate) const BOM: char = '\u{feff}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// Text that is not in its encoding.
pub(crate) struct Undecodable {
    /// The text up to the fault.
    pub(crate) valid: String,
    /// Whether the bytes merely stop in the middle of a character.
    pub(crate) cut_short: bool,
}

impl Encoding {
    /// Picks the encoding from the first two bytes. JSON starts with an ASCII character, so UTF-16 shows
    /// even without a byte-order mark.
    pub(crate) fn detect(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => Self::Utf16Le,
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => Self::Utf16Be,
            _ => Self::Utf8,
        }
    }

    pub(crate) fn newline(self) -> &'static [u8] {
        match self {
            Self::Utf8 => b"\n",
            Self::Utf16Le => b"\n\0",
            Self::Utf16Be => b"\0\n",
        }
    }

    /// The text, without a byte-order mark.
    pub(crate) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, Undecodable> {
        let mut text = match self {
            Self::Utf8 => {
                let text = str::from_utf8(bytes).map_err(|fault| {
                    let valid = String::from_utf8_lossy(&bytes[..fault.valid_up_to()]);
                    Undecodable { valid: valid.into(), cut_short: fault.error_len().is_none() }
                })?;
                return Ok(text.strip_prefix(BOM).unwrap_or(text).into());
            }
            Self::Utf16Le => decode_utf16(bytes, u16::from_le_bytes)?,
            Self::Utf16Be => decode_utf16(bytes, u16::from_be_bytes)?,
        };
        if text.starts_with(BOM) {
            text.remove(0);
        }
        Ok(text.into())
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd) = bytes.as_chunks();
    let mut valid = String::with_capacity(pairs.len());
    let mut characters = char::decode_utf16(pairs.iter().copied().map(unit));
    while let Some(character) = characters.next() {
        match character {
            Ok(character) => valid.push(character),
            Err(_) => return Err(Undecodable { valid, cut_short: characters.next().is_none() }),
        }
    }
    if odd.is_empty() { Ok(valid) } else { Err(Undecodable { valid, cut_short: true }) }
}

impl Undecodable {
    pub(crate) const CAUSE: &str = "the text is not valid UTF-8 or UTF-16; save the file as UTF-8";

    /// The line and column of the fault, counted as serde_json does.
    pub(crate) fn position(&self) -> (usize, usize) {
        let line_start = self.valid.rfind('\n').map_or(0, |newline| newline + 1);
        (self.valid.matches('\n').count() + 1, self.valid.len() - line_start + 1)
    }
}

/// The message of a JSON error, without the position that serde_json appends.
pub(crate) fn json_cause(error: &serde_json::Error) -> String {
    let kind = if error.is_syntax() { "not valid JSON: " } else { "" };
    alloc::format!("{kind}{}", crate::text::OneLine(&super::buffered::without_position(error)))
}
