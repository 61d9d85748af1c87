//! Formats the difference between two states for a failure message, and leaves out what is the
//! same.

use crate::wording::{WIDTH, shortened};
use similar::{Algorithm, DiffTag, capture_diff_slices};
use std::fmt::Debug;

/// The most lines that a diff shows.
const LENGTH: usize = 40;

/// A line of either state, with `-`, `+` or a space before it.
type Line = (char, String);

/// Returns the lines that differ, each under the opening lines of the structs and lists that it is
/// in. Returns `None` if both states print the same.
pub(crate) fn diff(expected: &dyn Debug, actual: &dyn Debug) -> Option<String> {
    let lines = merged(&format!("{expected:#?}"), &format!("{actual:#?}"));
    let is_shown = pick(&lines);
    let mut shown = Vec::new();
    for (index, (sign, line)) in lines.iter().enumerate() {
        if is_shown[index] {
            shown.push(format!("  {sign} {}", shortened(line)));
        } else if index > 0 && is_shown[index - 1] {
            shown.push(format!("    {}...", " ".repeat(indent(line))));
        }
    }
    if shown.len() > LENGTH {
        let rest = shown.split_off(LENGTH).len();
        shown.push(format!("    and {rest} more lines"));
    }
    (!shown.is_empty()).then(|| shown.join("\n"))
}

fn merged(expected: &str, actual: &str) -> Vec<Line> {
    let (expected, actual) = (Vec::from_iter(expected.lines()), Vec::from_iter(actual.lines()));
    let mut lines = Vec::new();
    for change in capture_diff_slices(Algorithm::Myers, &expected, &actual) {
        let (tag, old, new) = change.as_tag_tuple();
        let (old, new) = (&expected[old], &actual[new]);
        if tag == DiffTag::Equal {
            lines.extend(old.iter().map(|&line| (' ', line.into())));
            continue;
        }
        for (sign, side, other) in [('-', old, new), ('+', new, old)] {
            for (index, line) in side.iter().enumerate() {
                lines.push((sign, near_difference(line, other.get(index).unwrap_or(&""))));
            }
        }
    }
    lines
}

/// Cuts the middle out of a long line, so that the first place where it differs from `other` stays
/// in view.
fn near_difference(line: &str, other: &str) -> String {
    const KEPT: usize = WIDTH / 4;
    let same = line.chars().zip(other.chars()).take_while(|(one, other)| one == other).count();
    let start = indent(line) + KEPT;
    if same < start + 2 * KEPT {
        return line.into();
    }
    let (start, end) = (line.chars().take(start), line.chars().skip(same - KEPT));
    format!("{}...{}", String::from_iter(start), String::from_iter(end))
}

/// Which lines to show: those that differ, their neighbours, and those that open what they are in.
fn pick(lines: &[Line]) -> Vec<bool> {
    let (mut is_shown, mut open) = (vec![false; lines.len()], Vec::<usize>::new());
    for (index, (sign, line)) in lines.iter().enumerate() {
        while open.pop_if(|outer| indent(&lines[*outer].1) >= indent(line)).is_some() {}
        if *sign != ' ' {
            is_shown[index.saturating_sub(1)..lines.len().min(index + 2)].fill(true);
            for &outer in &open {
                is_shown[outer] = true;
            }
        }
        open.push(index);
    }
    is_shown
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}
