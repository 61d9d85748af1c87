//! Finds what a program would lose by reading some JSON and writing it again.
//!
//! Serde silently skips a field that it does not know, and a map keeps only one of two equal keys. So
//! the text is read and written again, and each leaf that does not come back is a suspect. A suspect may
//! only have been renamed by an alias, or left out as a default. To find out, the text is read once more
//! with another value in that place. If the result is the same, nothing reads that place.

use super::leaves::{Leaf, for_each_leaf, repeated_key, sum};
use crate::wire::json_text::unquoted;
use core::ops::Range;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::{format, string::String, vec::Vec};

/// The most groups of suspects that are put to the test, since each test reads the text once more.
const MAX_TRIALS: usize = 32;

pub(super) struct Loss {
    /// What is lost, ready to stand in a message.
    pub(super) what: String,
    /// The key under which it is lost.
    pub(super) key: String,
    /// Whether the value is worse than left out: a default stands in its place, or its key is there
    /// twice.
    pub(super) is_misread: bool,
}

/// Reads some JSON as a type, and writes that again.
pub(super) type Rewrite<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Leaves that are likely to be missing for one reason.
struct Suspects {
    ranges: Vec<Range<usize>>,
    /// The path of the first of these leaves.
    path: String,
    key: String,
    /// Whether one of them is a number that has come back as another.
    is_rounded: bool,
    are_empty: bool,
}

/// Finds the first value of `json` that `rewrite` loses. Values under the `expected` keys are ignored.
pub(super) fn find(json: &str, expected: &[String], rewrite: Rewrite<'_>) -> Option<Loss> {
    let after = rewrite(json).filter(|after| after != json)?;
    let after_sum = Some(sum(&after)).filter(|after| *after != sum(json))?;
    let (groups, stand_ins) = suspects(json, &after, expected);
    for (trial, ((has_moved, ..), group)) in groups.into_iter().enumerate() {
        if group.are_empty && !stand_ins.any_filled {
            continue;
        }
        let is_unread = || {
            rewrite(&with_other_values(json, &group.ranges))
                .is_some_and(|other| sum(&other) == after_sum)
        };
        if group.is_rounded || if trial < MAX_TRIALS { is_unread() } else { !has_moved } {
            let repeated =
                repeated_key(json).map(|(_, key)| key).filter(|key| group.path.contains(key));
            let what = match (&repeated, group.path.as_str()) {
                (Some(_), path) => {
                    format!("a key is there twice, and one value at {path:?} is dropped")
                }
                (None, "") => "nothing reads its value".into(),
                (None, path) => format!("nothing reads the value at {path:?}"),
            };
            let is_misread = stand_ins.any || repeated.is_some();
            return Some(Loss { what, key: group.key, is_misread });
        }
    }
    None
}

/// Whether there are leaves that only the rewritten text has.
#[derive(Default)]
struct StandIns {
    any: bool,
    any_filled: bool,
}

/// What groups the missing leaves: whether their values have turned up elsewhere, and the depth and
/// the key at which they are missing.
type Explanation = (bool, usize, String);

/// Groups the leaves of `before` that `after` lacks, and notes whether `after` has leaves of its own.
fn suspects(
    before: &str,
    after: &str,
    expected: &[String],
) -> (BTreeMap<Explanation, Suspects>, StandIns) {
    let (mut old, mut new, mut places) = (Counts::default(), Counts::default(), HashSet::new());
    let (mut changed_places, mut new_values) = (HashSet::new(), HashSet::new());
    let mut stand_ins = StandIns::default();
    for_each_leaf(before, |leaf| old.add(leaf.hash()));
    for_each_leaf(after, |leaf| {
        new.add(leaf.hash());
        places.extend(leaf.levels.iter().map(|level| level.place));
        if !old.take(leaf.hash()) {
            changed_places.insert(leaf.place());
            new_values.insert(leaf.value);
            stand_ins = StandIns { any: true, any_filled: stand_ins.any_filled || !leaf.is_empty };
        }
    });

    let mut groups = BTreeMap::new();
    for_each_leaf(before, |leaf| {
        let mut keys = leaf.levels.iter().filter_map(|level| level.key);
        if new.take(leaf.hash())
            || keys.any(|key| expected.iter().any(|known| *known == unquoted(key)))
        {
            return;
        }
        // Cut the leaf's path at the first step that `after` lacks, or where it has another value.
        let ends = |place| changed_places.contains(&place) || !places.contains(&place);
        let depth = leaf.levels.iter().position(|level| ends(level.place));
        let depth = depth.map_or(leaf.levels.len(), |last| last + 1);
        let key = leaf.levels[..depth].iter().rev().find_map(|level| level.key);
        let key = key.map(unquoted).unwrap_or_default().into_owned();
        let reason = (new_values.contains(&leaf.value), depth, key.clone());
        let group = groups.entry(reason).or_insert_with(|| Suspects {
            ranges: Vec::new(),
            path: path(&leaf),
            key,
            is_rounded: false,
            are_empty: true,
        });
        group.is_rounded |=
            changed_places.contains(&leaf.place()) && is_long_number(&before[leaf.range.clone()]);
        group.are_empty &= leaf.is_empty;
        group.ranges.push(leaf.range);
    });
    (groups, stand_ins)
}

/// Whether `token` is a number with more digits than an `f32` holds.
fn is_long_number(token: &str) -> bool {
    !token.starts_with('"') && token.bytes().filter(u8::is_ascii_digit).count() > 7
}

/// `json`, with another value of the same kind in each of `ranges`.
fn with_other_values(json: &str, ranges: &[Range<usize>]) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for range in ranges {
        let other = match &json[range.clone()] {
            "true" => "false",
            "false" => "true",
            "1" | "1.0" => "2",
            token if token.starts_with('"') => r#""\u0000?""#,
            token if token.starts_with(['n', '[', '{']) => r#"[["?"]]"#,
            _ => "1",
        };
        text.extend([&json[copied..range.start], other]);
        copied = range.end;
    }
    text + &json[copied..]
}

/// The path of a leaf for a message, such as `list[].title`.
fn path(leaf: &Leaf<'_>) -> String {
    const MAX_CHARS: usize = 100;
    let steps = leaf.levels.iter().map(|level| match level.key {
        Some(key) => format!(".{}", unquoted(key)),
        None => "[]".into(),
    });
    String::from_iter(steps).trim_start_matches('.').chars().take(MAX_CHARS).collect()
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

/// The message for a saved slice `old` that nothing reads, and whose data would fit the new slice `new`.
pub(super) fn seems_renamed(old: &str, new: &str) -> String {
    format!(
        "the slice {old:?} seems to have become {new:?}; add a migration that moves it, or one that \
         removes it"
    )
}
