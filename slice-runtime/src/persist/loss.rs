//! Finds what a program would lose by reading some JSON and writing it again.
//!
//! Serde skips a field that it does not know, and a map keeps one of two equal keys, without a word.
//! So the two texts are compared by their *leaves*: each string, number and boolean, with the keys
//! that lead to it. Positions in a list are left out, since a set has no order.

use super::fingerprint::{add, hash_bytes, mix};
use crate::wire::json_text::{tokens, unquoted};
use std::collections::{HashMap, HashSet};
use std::{format, string::String, vec::Vec};

pub(super) struct Loss {
    /// Where the first lost value is, such as `"list[].title"`, ready to stand in a message.
    pub(super) place: String,
    /// Whether something else stands in its place, as the default of a renamed field does.
    pub(super) has_stand_in: bool,
}

/// The first value of `before` that `after` lacks. One that has only moved is not lost.
pub(super) fn lost_between(before: &str, after: &str) -> Option<Loss> {
    if before == after || sum(before) == sum(after) {
        return None;
    }
    let mut unmatched = Counts::default();
    for_each_leaf(after, |leaf| unmatched.add(leaf.hash));
    let mut missing = Vec::new();
    for_each_leaf(before, |leaf| {
        if !unmatched.take(leaf.hash) {
            missing.push((leaf.offset, leaf.value));
        }
    });
    let mut arrived = Counts::default();
    for_each_leaf(after, |leaf| {
        if unmatched.take(leaf.hash) {
            arrived.add(leaf.value);
        }
    });
    missing.retain(|(_, value)| !arrived.take(*value));
    let (offset, _) = *missing.first()?;
    let mut place = String::new();
    for_each_leaf(before, |leaf| {
        if leaf.offset == offset {
            place = leaf.place();
        }
    });
    Some(Loss { place, has_stand_in: arrived.0.values().any(|count| *count > 0) })
}

/// Whether both texts have something in the same place, other than `false`, `0`, `""` or the `"idle"`
/// of a `Status`. One may then have been made from the other.
pub(super) fn share_a_place(first: &str, second: &str) -> bool {
    let blanks = ["false", "0", r#""""#, r#""idle""#].map(hash_value);
    let filled_places = |json| {
        let mut places = HashSet::new();
        for_each_leaf(json, |leaf| {
            if !blanks.contains(&leaf.value) {
                places.insert(leaf.levels.last().map(|level| level.member));
            }
        });
        places
    };
    !filled_places(first).is_disjoint(&filled_places(second))
}

pub(super) fn has_leaves(json: &str) -> bool {
    sum(json) != 0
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

#[derive(Default)]
struct Counts(HashMap<u64, usize>);

impl Counts {
    fn add(&mut self, hash: u64) {
        *self.0.entry(hash).or_default() += 1;
    }

    fn take(&mut self, hash: u64) -> bool {
        let count = self.0.get_mut(&hash).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_some()
    }
}

struct Leaf<'a> {
    offset: usize,
    /// Of its value alone.
    value: u64,
    /// Of its value and its place.
    hash: u64,
    levels: &'a [Level<'a>],
}

struct Level<'a> {
    /// The key of the current member, if this is an object.
    key: Option<&'a str>,
    /// The hash of the place of the array or object, and of its current member.
    own: u64,
    member: u64,
}

impl Leaf<'_> {
    fn place(&self) -> String {
        const MAX_CHARS: usize = 100;
        let step = |level: &Level<'_>| match level.key {
            Some(key) => format!(".{}", unquoted(key)),
            None => "[]".into(),
        };
        let path = String::from_iter(self.levels.iter().map(step));
        match String::from_iter(path.trim_start_matches('.').chars().take(MAX_CHARS)) {
            path if path.is_empty() => "its value".into(),
            path => format!("the value at {path:?}"),
        }
    }
}

fn sum(json: &str) -> u64 {
    let mut sum = 0;
    for_each_leaf(json, |leaf| sum = add(sum, leaf.hash));
    sum
}

/// `json` must be valid. A `null` is no leaf, since it holds nothing.
fn for_each_leaf(json: &str, mut visit: impl FnMut(Leaf<'_>)) {
    let (mut levels, mut is_key) = (Vec::<Level<'_>>::new(), false);
    for (offset, token) in tokens(json) {
        let place = levels.last().map_or(0, |level| level.member);
        match token {
            "[" | "{" => {
                is_key = token == "{";
                levels.push(Level { key: is_key.then_some(""), own: place, member: mix(place, 1) });
            }
            "]" | "}" => _ = levels.pop(),
            "," => is_key = levels.last().is_some_and(|level| level.key.is_some()),
            ":" => is_key = false,
            "null" => {}
            _ if is_key => {
                if let Some(level) = levels.last_mut() {
                    (level.key, level.member) = (Some(token), mix(level.own, hash_value(token)));
                }
            }
            _ => {
                let value = hash_value(token);
                visit(Leaf { offset, value, hash: mix(place, value), levels: &levels });
            }
        }
    }
}

/// Two spellings of one string or number have the same hash.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_value_that_is_nowhere_afterwards_is_lost() {
        for (before, after, place) in [
            (r#"{"a":1.0, "b":["\u0078","y"]}"#, r#"{"b":["y","x"],"a":1}"#, None),
            (r#"{"old":5,"gone":null}"#, r#"{"new":{"count":5},"added":0}"#, None),
            (r#"{"l":[{"a":1},{"a":1,"b":2}]}"#, r#"{"l":[{"a":1},{"a":1}]}"#, Some("l[].b")),
            (r#"{"m":{"k":1,"k":1}}"#, r#"{"m":{"k":1}}"#, Some("m.k")),
            (r#"{"n":9007199254740993}"#, r#"{"n":9007199254740992}"#, Some("n")),
            (r#"{"e":{},"kind":"New"}"#, r#"{"e":{},"kind":"Other"}"#, Some("kind")),
        ] {
            let found = lost_between(before, after).map(|loss| loss.place);
            assert_eq!(found, place.map(|place| format!("the value at {place:?}")), "{before}");
        }
    }
}
