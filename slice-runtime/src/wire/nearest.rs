//! The error for an unknown action type, which offers the known ones that are like it.

use super::Names;
use crate::text::OneLine;
use alloc::{format, string::String, vec::Vec};

const MAX_OFFERS: usize = 3;

/// The longest type for which others are suggested. A longer one is no typo, and would take long to
/// compare.
const MAX_LEN: usize = 200;

pub(super) fn unknown_type(unknown: &str, names: Names) -> String {
    let mut message = format!("unknown action type {}", OneLine(&format_args!("{unknown:?}")));
    if unknown.len() > MAX_LEN {
        return message;
    }
    let unknown = unknown.to_lowercase();
    let (slice, case) = split(&unknown);
    let mut offers: Vec<(usize, String)> = Vec::new();
    names.for_each_type("", &mut |known| {
        let lowered = known.to_lowercase();
        // A thunk's name without a stage counts as one edit away from each of its stages.
        let distance = if split(&lowered).0 == unknown { 1 } else { distance(&unknown, &lowered) };
        let is_near = distance <= lowered.chars().count() / 3
            || split(&lowered).0 == slice
            || split(&lowered).1 == case;
        if is_near {
            offers.insert(offers.partition_point(|offer| offer.0 <= distance), (distance, known));
            offers.truncate(MAX_OFFERS);
        }
    });
    for (index, (_, known)) in offers.iter().enumerate() {
        let before = if index == 0 { "; the nearest known types are" } else { "," };
        message += &format!("{before} {known:?}");
    }
    message
}

/// The slice's part of a type, and the case.
fn split(action_type: &str) -> (&str, &str) {
    action_type.rsplit_once('/').unwrap_or(("", action_type))
}

/// How many characters have to be added, removed or replaced to make one text of the other.
fn distance(left: &str, right: &str) -> usize {
    let mut row = Vec::from_iter(0..=right.chars().count());
    for (done, from) in left.chars().enumerate() {
        let mut diagonal = core::mem::replace(&mut row[0], done + 1);
        for (index, to) in right.chars().enumerate() {
            let best = (diagonal + usize::from(from != to)).min(row[index].min(row[index + 1]) + 1);
            diagonal = core::mem::replace(&mut row[index + 1], best);
        }
    }
    row[row.len() - 1]
}
