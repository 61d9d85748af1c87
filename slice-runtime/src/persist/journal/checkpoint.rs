//! Reads the state in a checkpoint, which an earlier or a later version of the app may have written.
//!
//! The fields of a combined root are the checkpoint's slices, and are treated like those of a state
//! file. Migrations get them by name, a new one starts as the app made it, and one that this program
//! lacks is carried on to the next checkpoint. Any other root is a single slice, under its own name.

use crate::persist::document::{Fragment, Fragments};
use crate::persist::{PersistError, Schema};
use crate::persist::{leaves::holds_anything, loss};
use crate::wire::marker::Checkpoint;
use crate::wire::{LogError, text::json_cause};
use crate::{Action, Slice};
use core::ops::Range;
use serde::de::{self, DeserializeOwned, Deserializer, Visitor};
use serde_json::Value;
use std::string::{String, ToString};
use std::{format, vec::Vec};

/// What reading a checkpoint leaves for the writer of the next one.
#[derive(Debug, Default)]
pub(super) struct Leftovers {
    /// The slices that this program lacks, as JSON.
    pub(super) unkept: Vec<(String, String)>,
    /// The JSON that the state was read from, for the check of what reading has lost.
    pub(super) read: Option<String>,
    /// The keys that the checkpoint's own writer did not read, which that check ignores.
    pub(super) unread: Vec<String>,
    /// The checkpoint's schema version.
    pub(super) schema: u32,
}

/// Where a checkpoint is, for errors.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    pub(super) file: &'a str,
    pub(super) line: usize,
}

impl Position<'_> {
    pub(super) fn error(self, cause: impl core::fmt::Display) -> PersistError {
        let cause = format!("in the checkpoint: {cause}");
        let source = LogError::Invalid { line: self.line, column: 1, cause };
        PersistError::Replay { file: self.file.into(), source }
    }
}

/// [`read`], for code that has no serde bound on the state.
pub(super) type ReadState<S> =
    fn(Checkpoint, &mut Schema, &S, Position<'_>) -> Result<(S, Leftovers), PersistError>;

/// Migrates the checkpoint and reads the state from it. `initial` is the state as the app made it, and
/// supplies the slices that the checkpoint lacks.
pub(super) fn read<S: Slice + DeserializeOwned>(
    checkpoint: Checkpoint,
    schema: &mut Schema,
    initial: &S,
    at: Position<'_>,
) -> Result<(S, Leftovers), PersistError> {
    let Checkpoint { state, schema: found, meta } = checkpoint;
    let is_combined = super::combined::is_combined(initial);
    let has_fields = is_combined && meta.slice.is_none() && state.starts_with('{');
    let whole = Fragment::new(state);
    // An error's line and column would count from the start of the checkpoint, so report the
    // checkpoint's line in the file instead.
    let in_checkpoint = |error| match error {
        PersistError::Unreadable { cause, .. } => at.error(cause),
        error => error,
    };
    let mut slices = if has_fields {
        whole.members(at.file).map_err(in_checkpoint)?
    } else {
        Fragments::from([(meta.slice.unwrap_or_else(|| S::Action::SLICE.into()), whole)])
    };
    schema.migrate(found, &mut slices, at.file).map_err(in_checkpoint)?;

    let fields = if is_combined { field_names::<S>() } else { None };
    let (state, read, unkept) = match fields {
        Some(fields) => read_fields(slices, fields, &meta.unkept, initial, at)?,
        // Serde does not list the fields of a struct with `flatten`, so every saved slice counts as
        // known.
        None if has_fields => {
            let names =
                Vec::from_iter(slices.keys().cloned().chain(fields_of(initial).into_keys()));
            read_fields(
                slices,
                &Vec::from_iter(names.iter().map(String::as_str)),
                &[],
                initial,
                at,
            )?
        }
        None => {
            let only = if slices.len() == 1 { slices.values().next() } else { None };
            let missing = || at.error(format_args!("there is no slice {:?}", S::Action::SLICE));
            let json = slices.get(S::Action::SLICE).or(only).ok_or_else(missing)?.text();
            let state = serde_json::from_str(json).map_err(|error| at.error(json_cause(&error)))?;
            (state, json.into(), Fragments::new())
        }
    };
    let unkept = unkept.into_iter().map(|(name, slice)| (name, slice.text().into())).collect();
    Ok((state, Leftovers { unkept, read: Some(read), unread: meta.unread, schema: found }))
}

/// Reads a combined root whose keys are `fields`. Returns the state, the JSON that it was read from, and
/// the slices that it has no field for.
///
/// `carried` names the slices that the checkpoint's writer lacked too. Any other slice without a field
/// was dropped by this version of the app, and is an error if it seems to have been renamed.
fn read_fields<S: Slice + DeserializeOwned>(
    slices: Fragments,
    fields: &[&str],
    carried: &[String],
    initial: &S,
    at: Position<'_>,
) -> Result<(S, String, Fragments), PersistError> {
    let (mut known, unkept): (Fragments, Fragments) =
        slices.into_iter().partition(|(name, _)| fields.contains(&name.as_str()));
    let mut dropped = unkept.iter().filter(|(name, _)| !carried.contains(name));
    if known.is_empty()
        && let Some((name, _)) = dropped.next()
    {
        return Err(at.error(format_args!(
            "it has {name:?} and none of this program's slices; add a migration"
        )));
    }
    let new = Vec::from_iter(fields.iter().filter(|field| !known.contains_key(**field)));

    // Each time that serde reports a missing field, add that slice from `initial` and parse again.
    let mut defaults = None;
    let (mut state, mut json) = loop {
        let (error, cause) = match parse::<S>(&known) {
            Ok(read) => break read,
            Err(failure) => failure,
        };
        let is_missing = |field: &&&&str| {
            !known.contains_key(***field) && error == format!("missing field `{field}`")
        };
        let defaults = defaults.get_or_insert_with(|| fields_of(initial));
        let default = new.iter().find(is_missing).and_then(|field| defaults.remove_entry(**field));
        known.extend([default.ok_or_else(|| at.error(cause))?]);
    };

    // Serde has given any other new slice a default of its own, so replace that with the app's initial
    // value. There are two exceptions. A field that serde does not write back is not new, but was left
    // out for being empty. A field that was saved under an alias fails to parse when it is added a
    // second time.
    if new.iter().any(|field| !known.contains_key(**field)) {
        let written = fields_of(&state);
        for (name, own) in defaults.unwrap_or_else(|| fields_of(initial)) {
            if !known.contains_key(&name)
                && written.get(&name).is_some_and(|other| other.text() != own.text())
            {
                known.insert(name.clone(), own);
                match parse(&known) {
                    Ok(read) => (state, json) = read,
                    Err(_) => _ = known.remove(&name),
                }
            }
        }
    }

    // A dropped slice whose data fits a new field was probably renamed, and would be lost without a
    // word.
    for (old, slice) in dropped.filter(|(_, slice)| holds_anything(slice.text())) {
        if let Some(new) = new.iter().find(|new| fits::<S>(&known, new, slice)) {
            return Err(at.error(loss::seems_renamed(old, new)));
        }
    }
    Ok((state, json, unkept))
}

/// Whether the field `name` reads all of `slice`.
fn fits<S: Slice + DeserializeOwned>(known: &Fragments, name: &str, slice: &Fragment) -> bool {
    let rewrite = |json: &str| {
        let mut slices = known.clone();
        slices.insert(name.into(), Fragment::new(json.into()));
        Some(fields_of(&parse::<S>(&slices).ok()?.0).get(name)?.text().into())
    };
    rewrite(slice.text()).is_some() && loss::find(slice.text(), &[], &rewrite).is_none()
}

/// The JSON of each field, if the state has serde.
fn fields_of<S: Slice>(state: &S) -> Fragments {
    let json = super::combined::to_json(state);
    json.and_then(|json| Fragment::new(json).members("").ok()).unwrap_or_default()
}

/// Reads the state from an object of these slices, and returns that object's JSON too. The error is a
/// pair: serde's own message, and the same message with the name of the slice at fault.
fn parse<S: DeserializeOwned>(slices: &Fragments) -> Result<(S, String), (String, String)> {
    let (mut json, mut ranges) = (String::from("{"), Vec::<(&str, Range<usize>)>::new());
    for (name, slice) in slices {
        let separator = if ranges.is_empty() { "" } else { "," };
        json.extend([separator, &Value::from(name.as_str()).to_string(), ":"]);
        ranges.push((name, json.len()..json.len() + slice.text().len()));
        json.push_str(slice.text());
    }
    json.push('}');
    match serde_json::from_str(&json) {
        Ok(state) => Ok((state, json)),
        Err(error) => {
            let lines = json.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let cause = json_cause(&error);
            let named = match ranges.iter().find(|(_, range)| range.contains(&offset)) {
                Some((name, _)) => format!("in the slice {name:?}: {cause}"),
                None => cause.clone(),
            };
            Err((cause, named))
        }
    }
}

/// The keys that `S` reads, with their aliases, if serde reads it as a struct.
fn field_names<S: DeserializeOwned>() -> Option<&'static [&'static str]> {
    struct Probe<'a>(&'a mut Option<&'static [&'static str]>);

    impl<'de> Deserializer<'de> for Probe<'_> {
        type Error = de::value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
            Err(de::Error::custom("there is no input"))
        }

        fn deserialize_struct<V: Visitor<'de>>(
            self,
            _: &'static str,
            fields: &'static [&'static str],
            visitor: V,
        ) -> Result<V::Value, Self::Error> {
            *self.0 = Some(fields);
            self.deserialize_any(visitor)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
            unit unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
        }
    }

    let mut fields = None;
    _ = S::deserialize(Probe(&mut fields));
    fields
}
