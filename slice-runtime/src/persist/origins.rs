//! Preserves the original JSON text of the values that a migration moves or leaves alone.
//!
//! A migration step works on `serde_json::Value`, which sorts keys and rounds wide numbers. So reading
//! notes the text that each value came from, and writing copies that text wherever it still means the
//! same.
//!
//! To find the text of an array or an object, writing tries the address of its heap memory, which
//! survives a move. It then tries the text that stood in the same place, and then a hash of the
//! contents, which survives a clone. Every candidate is compared with the value before it is used, so a
//! wrong guess costs only the order of keys or the spelling of a number.

use crate::wire::json_text::{children, members};
use core::hash::BuildHasher;
use serde_json::{Map, Result, Value};
use std::collections::{HashMap, HashSet};
use std::string::{String, ToString};
use std::{hash::RandomState, vec::Vec};

#[derive(Default)]
pub(super) struct Origins<'a> {
    /// The text of each array by the address of its items, and of each object by the address of each of
    /// its keys. An object's entry also has the key's hash, in case the memory is reused. An array's has
    /// 0.
    by_address: HashMap<usize, (u64, &'a str)>,
    /// The text of each array and object, by the hash of its value.
    by_contents: HashMap<u64, &'a str>,
    /// The original spelling of each number or string that serde_json spells differently, keyed by
    /// serde_json's spelling.
    spellings: HashMap<String, &'a str>,
    /// The float that stands for each number with too many digits for one. Each such number gets the
    /// nearest float that no other has taken, so that two of them stay distinct.
    stand_ins: HashMap<&'a str, f64>,
    /// For the bits of each float that is taken, the bits at which to go on searching for a free one.
    taken: HashMap<u64, u64>,
    hasher: RandomState,
}

type ObjectMembers<'a> = Vec<(String, &'a str)>;

impl<'a> Origins<'a> {
    /// Parses `text`, and notes where each of its values came from.
    pub(super) fn read(&mut self, text: &'a str) -> Result<Value> {
        let value = if text.starts_with('[') {
            let mut items = Vec::with_capacity(children(text).count());
            for item in children(text) {
                items.push(self.read(item)?);
            }
            self.by_address.insert(items.as_ptr().addr(), (0, text));
            Value::Array(items)
        } else if text.starts_with('{') {
            let mut map = Map::new();
            for member in members(text) {
                let (key, value) = member?;
                self.by_address.insert(key.as_ptr().addr(), (self.hasher.hash_one(&key), text));
                map.insert(key, self.read(value)?);
            }
            Value::Object(map)
        } else {
            return self.read_leaf(text);
        };
        self.by_contents.entry(self.hasher.hash_one(&value)).or_insert(text);
        Ok(value)
    }

    fn read_leaf(&mut self, text: &'a str) -> Result<Value> {
        let mut value = self.leaf(text)?;
        if (value.is_f64() || text.contains('\\')) && text.ne(&value.to_string()) {
            let digits = text
                .split(['e', 'E'])
                .take(1)
                .flat_map(|digits| digits.trim_start_matches(['-', '0', '.']).bytes());
            if let Some(nearest) = value.as_f64()
                && digits.filter(u8::is_ascii_digit).count() > 17
                && !self.stand_ins.contains_key(text)
            {
                let float = Some(self.take_float(nearest))
                    .filter(|float| float.is_finite())
                    .unwrap_or(nearest);
                self.stand_ins.insert(text, float);
                value = float.into();
            }
            self.spellings.entry(value.to_string()).or_insert(text);
        }
        Ok(value)
    }

    /// Takes the first free float from `nearest` on, away from zero.
    fn take_float(&mut self, nearest: f64) -> f64 {
        let (mut bits, mut passed) = (nearest.to_bits(), Vec::new());
        while let Some(&next) = self.taken.get(&bits) {
            passed.push(core::mem::replace(&mut bits, next));
        }
        self.taken.extend(passed.into_iter().chain([bits]).map(|taken| (taken, bits + 1)));
        f64::from_bits(bits)
    }

    fn leaf(&self, text: &str) -> Result<Value> {
        self.stand_ins
            .get(text)
            .map_or_else(|| serde_json::from_str(text), |&float| Ok(float.into()))
    }

    /// Whether `text` reads as `value`.
    fn says(&self, text: &str, value: &Value) -> bool {
        match value {
            Value::Array(items) if text.starts_with('[') => {
                let mut texts = children(text);
                items.iter().all(|item| texts.next().is_some_and(|text| self.says(text, item)))
                    && texts.next().is_none()
            }
            Value::Object(map) if text.starts_with('{') => {
                let mut keys = HashSet::new();
                members(text).flatten().all(|(key, text)| {
                    map.get_key_value(&key)
                        .is_some_and(|(key, value)| keys.insert(key) && self.says(text, value))
                }) && keys.len() == map.len()
            }
            _ => !text.starts_with(['[', '{']) && self.leaf(text).is_ok_and(|leaf| leaf == *value),
        }
    }

    /// Writes each slice as JSON. `before` has the slices' texts from before the migration step.
    pub(super) fn write_slices(
        &self,
        slices: &Map<String, Value>,
        before: ObjectMembers<'a>,
    ) -> Vec<(String, String)> {
        let write = |(name, slice, in_place): (&String, _, _)| {
            let mut text = String::new();
            self.write(slice, in_place, &mut text);
            (name.clone(), text)
        };
        paired(slices, before).into_iter().map(write).collect()
    }

    /// Appends `value` to `out`, with its original text wherever that is found. `in_place` is the text
    /// that stood in the same place before the migration step.
    fn write(&self, value: &Value, in_place: Option<&'a str>, out: &mut String) {
        let moved = self.moved_from(value, in_place);
        let cloned = || match moved {
            Some(_) => None,
            None => self.by_contents.get(&self.hasher.hash_one(value)).copied(),
        };
        let origin = moved.or(in_place);
        let says = |text: &&str| self.says(text, value);
        if let Some(text) = origin.filter(says).or_else(|| cloned().filter(says)) {
            return out.push_str(text);
        }
        match value {
            Value::Array(items) => {
                let mut before =
                    origin.filter(|text| text.starts_with('[')).into_iter().flat_map(children);
                out.push('[');
                for (index, item) in items.iter().enumerate() {
                    out.extend((index > 0).then_some(','));
                    self.write(item, before.next(), out);
                }
                out.push(']');
            }
            Value::Object(map) => {
                let before = origin
                    .filter(|text| text.starts_with('{'))
                    .into_iter()
                    .flat_map(members)
                    .flatten();
                out.push('{');
                for (index, (key, value, in_place)) in
                    paired(map, before.collect()).into_iter().enumerate()
                {
                    out.extend([
                        if index > 0 { "," } else { "" },
                        &Value::from(key.as_str()).to_string(),
                        ":",
                    ]);
                    self.write(value, in_place, out);
                }
                out.push('}');
            }
            leaf => {
                let text = leaf.to_string();
                out.push_str(self.spellings.get(&text).copied().unwrap_or(&text));
            }
        }
    }

    /// The text that an array or an object was read from, found by the address of its memory.
    fn moved_from(&self, value: &Value, in_place: Option<&'a str>) -> Option<&'a str> {
        let at = |address: *const (), check| {
            self.by_address
                .get(&address.addr())
                .filter(|found| found.0 == check)
                .map(|found| found.1)
        };
        match value {
            Value::Array(items) => at(items.as_ptr().cast(), 0),
            Value::Object(map) => {
                // An empty key has no memory of its own. Any other key may have been moved here from
                // another object, so prefer one that points to the text in this place.
                let keys = map.keys().filter(|key| !key.is_empty());
                let mut found =
                    keys.filter_map(|key| at(key.as_ptr().cast(), self.hasher.hash_one(key)));
                let is_in_place =
                    |text: &&str| in_place.is_some_and(|other| core::ptr::eq(*text, other));
                found.clone().find(is_in_place).or_else(|| found.next())
            }
            _ => None,
        }
    }
}

/// The members of `map` in the order that they had in `before`, each with its text there. New keys come
/// last. If exactly one key was removed and one added, that counts as a rename, and keeps its position.
fn paired<'m, 'a>(
    map: &'m Map<String, Value>,
    mut before: ObjectMembers<'a>,
) -> Vec<(&'m String, &'m Value, Option<&'a str>)> {
    let old_keys = HashSet::<&String>::from_iter(before.iter().map(|(key, _)| key));
    let mut added = Vec::from_iter(map.iter().filter(|(key, _)| !old_keys.contains(key)));
    let mut removed = Vec::from_iter(before.iter_mut().filter(|(key, _)| !map.contains_key(key)));
    if let ([(new_key, _)], [(old_key, _)]) = (&added[..], &mut removed[..]) {
        old_key.clone_from(new_key);
        added.clear();
    }
    let mut seen = HashSet::new();
    let kept = before.iter().filter_map(|(key, text)| {
        let (key, value) = map.get_key_value(key)?;
        seen.insert(key).then_some((key, value, Some(*text)))
    });
    kept.chain(added.into_iter().map(|(key, value)| (key, value, None))).collect()
}
