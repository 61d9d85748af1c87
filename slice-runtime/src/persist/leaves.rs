//! Goes through the *leaves* of some JSON: each string, number, boolean, `null` and empty array or
//! object, with the keys that lead to it. Positions in a list are left out, since a set has no order.

use super::fingerprint::{add, hash_bytes, mix};
use crate::wire::json_text::{tokens, unquoted};
use core::ops::Range;
use std::collections::HashSet;
use std::{string::String, vec::Vec};

pub(super) struct Leaf<'a> {
    pub(super) range: Range<usize>,
    /// A hash of its value alone.
    pub(super) value: u64,
    /// It is `null`, `[]` or `{}`.
    pub(super) is_empty: bool,
    /// The arrays and objects round it, the outermost first.
    pub(super) levels: &'a [Enclosing<'a>],
}

pub(super) struct Enclosing<'a> {
    /// The key of the current member as it is written, if this is an object.
    pub(super) key: Option<&'a str>,
    /// A hash of the place of the current member.
    pub(super) place: u64,
    own_place: u64,
}

impl Leaf<'_> {
    pub(super) fn place(&self) -> u64 {
        self.levels.last().map_or(0, |level| level.place)
    }

    /// A hash of its place and its value.
    pub(super) fn hash(&self) -> u64 {
        mix(self.place(), self.value)
    }
}

/// Calls `visit` for each leaf of `json`, which must be valid.
pub(super) fn for_each_leaf(json: &str, mut visit: impl FnMut(Leaf<'_>)) {
    let (mut levels, mut is_key, mut previous) = (Vec::<Enclosing<'_>>::new(), false, (0, ""));
    for (offset, token) in tokens(json) {
        let end = offset + token.len();
        match token {
            "[" | "{" => {
                is_key = token == "{";
                let own_place = levels.last().map_or(0, |level| level.place);
                levels.push(Enclosing {
                    key: is_key.then_some(""),
                    place: mix(own_place, 1),
                    own_place,
                });
            }
            "]" | "}" => {
                levels.pop();
                if matches!(previous.1, "[" | "{") {
                    let value = hash_value(token);
                    visit(Leaf { range: previous.0..end, value, is_empty: true, levels: &levels });
                }
            }
            "," => is_key = levels.last().is_some_and(|level| level.key.is_some()),
            ":" => is_key = false,
            _ if is_key => {
                if let Some(level) = levels.last_mut() {
                    (level.key, level.place) =
                        (Some(token), mix(level.own_place, hash_value(token)));
                }
            }
            _ => {
                let (value, is_empty) = (hash_value(token), token == "null");
                visit(Leaf { range: offset..end, value, is_empty, levels: &levels });
            }
        }
        previous = (offset, token);
    }
}

/// Hashes one token. Two spellings of the same string or number get the same hash.
fn hash_value(token: &str) -> u64 {
    if token.starts_with('"') {
        return hash_bytes(unquoted(token).as_bytes());
    }
    // A float holds every whole number of up to 15 digits, and may round a longer one.
    let is_wide_integer = token.len() > 15 && !token.contains(['.', 'e', 'E']);
    match token.parse::<f64>() {
        Ok(number) if !is_wide_integer => mix(2, (number + 0.0).to_bits()),
        _ => mix(3, hash_bytes(token.as_bytes())),
    }
}

/// A hash of all the leaves, which is equal for two texts that have the same ones in any order.
pub(super) fn sum(json: &str) -> u64 {
    let mut sum = 0;
    for_each_leaf(json, |leaf| sum = add(sum, leaf.hash()));
    sum
}

pub(super) fn holds_anything(json: &str) -> bool {
    let mut holds_anything = false;
    for_each_leaf(json, |leaf| holds_anything |= !leaf.is_empty);
    holds_anything
}

/// Whether both texts hold something in the same place, other than `false`, `0`, `""` or the `"idle"`
/// of a `Status`. One may then have been made from the other.
pub(super) fn share_a_place(first: &str, second: &str) -> bool {
    let blanks = ["false", "0", r#""""#, r#""idle""#].map(hash_value);
    let filled_places = |json| {
        let mut places = HashSet::new();
        for_each_leaf(json, |leaf| {
            if !leaf.is_empty && !blanks.contains(&leaf.value) {
                places.insert(leaf.place());
            }
        });
        places
    };
    !filled_places(first).is_disjoint(&filled_places(second))
}

/// The first key that one object of `json` has twice, with the offset of the second.
pub(super) fn repeated_key(json: &str) -> Option<(usize, String)> {
    let (mut objects, mut previous) = (Vec::new(), (0, ""));
    for (offset, token) in tokens(json) {
        match token {
            "{" => objects.push(HashSet::new()),
            "}" => _ = objects.pop(),
            ":" if !objects.last_mut()?.insert(unquoted(previous.1)) => {
                return Some((previous.0, unquoted(previous.1).into()));
            }
            _ => {}
        }
        previous = (offset, token);
    }
    None
}
