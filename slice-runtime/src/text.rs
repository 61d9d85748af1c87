//! Keeps text from a user or a file from forging or flooding the lines of a log.

use core::fmt::{self, Display, Write};

/// How many characters are shown from the start of a long text.
const HEAD: usize = 400;
/// How many characters are shown from the end of a long text, where an error says what was
/// expected.
const TAIL: usize = 200;

/// Shows a value on one short line. Control characters are escaped, and the middle of a long text
/// is left out.
pub(crate) struct OneLine<'a>(pub(crate) &'a dyn Display);

impl Display for OneLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counting = Escaping { out: None, position: 0, gap: 0..0 };
        write!(counting, "{}", self.0)?;
        let gap = HEAD..counting.position.saturating_sub(TAIL);
        write!(Escaping { out: Some(f), position: 0, gap }, "{}", self.0)
    }
}

/// A writer that escapes unsafe characters, and leaves out the middle of a long text.
struct Escaping<'a, 'b> {
    /// Where the text goes. It is `None` in the first pass, which only counts the characters.
    out: Option<&'a mut fmt::Formatter<'b>>,
    position: usize,
    /// The positions of the characters to leave out.
    gap: core::ops::Range<usize>,
}

impl Write for Escaping<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            let position = self.position;
            self.position += 1;
            let Some(out) = &mut self.out else { continue };
            if !self.gap.contains(&position) {
                match character {
                    '\n' => out.write_str("\\n")?,
                    _ if is_unsafe(character) => write!(out, "\\u{{{:x}}}", u32::from(character))?,
                    _ => out.write_char(character)?,
                }
            } else if position == self.gap.start {
                out.write_str("...")?;
            }
        }
        Ok(())
    }
}

/// Whether `character` could disturb a log: it is a control character, or it ends a line, or it
/// changes the direction of the rest of the line.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
