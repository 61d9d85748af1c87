//! Parses the commands that the DevTools UI sends. Nothing in a message is trusted.

use super::Shown;
use super::history::{Origin, Timeline};
use crate::wire::text::json_cause;
use serde::Deserialize;
use serde_json::{Value, value::RawValue};
use std::collections::{BTreeMap, BTreeSet};
use std::string::{String, ToString};
use std::{format, vec::Vec};

/// The most brackets that an action may open if it is not strict JSON. The JSON5 parser has no
/// limit on nesting of its own.
const MAX_JSON5_BRACKETS: usize = 100;

/// A message from the UI.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "SCREAMING_SNAKE_CASE")]
pub(super) enum Command {
    /// A UI has opened.
    Start,
    /// A UI has closed.
    Disconnected,
    /// The user has typed an action into the UI's Dispatcher.
    Action { action: String },
    /// The user has imported a file of history. `state` is the file's text.
    Import { state: String },
    /// The user has pressed one of the UI's controls. This is not an action of the app.
    Dispatch { action: Control },
    #[serde(other)]
    Other,
}

/// A control of the UI that moves through the history, edits it, or changes what is recorded.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "SCREAMING_SNAKE_CASE", rename_all_fields = "camelCase")]
pub(super) enum Control {
    JumpToAction { action_id: u64 },
    JumpToState { index: usize },
    ToggleAction { id: u64 },
    Reset,
    Rollback,
    Commit,
    Sweep,
    PauseRecording { status: bool },
    LockChanges { status: bool },
}

impl Command {
    pub(super) fn parse(message: Value) -> Result<Self, String> {
        Self::deserialize(message).map_err(|error| format!("Cannot follow this command: {error}"))
    }
}

/// Parses the text from the UI's Dispatcher. That text is JavaScript source, whose literals JSON5
/// can read.
pub(super) fn parse_action<S: Shown>(text: &str) -> Result<S::Action, String> {
    let action = if serde_json::from_str::<Value>(text).is_ok() {
        serde_json::from_str(text).map_err(|error| error.to_string())
    } else if text.matches(['[', '{']).count() > MAX_JSON5_BRACKETS {
        Err("write an action of this size as strict JSON".into())
    } else {
        let json = json5::from_str::<Value>(text).map_err(|error| error.to_string());
        json.and_then(|json| serde_json::from_value(json).map_err(|error| error.to_string()))
    };
    action.map_err(|cause| format!("Not an action: {cause}"))
}

/// An object whose values stay as text, so that they keep their order and their wide numbers.
type RawObject<'a> = BTreeMap<String, &'a RawValue>;

/// The JSON text under `key`, or `null` if the object or the key is missing.
fn part<'a>(parts: Option<&RawObject<'a>>, key: &str) -> &'a str {
    parts.and_then(|parts| parts.get(key)).map_or("null", |part| part.get())
}

/// A history as the UI exports it to a file.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Export<'a> {
    #[serde(borrow)]
    actions_by_id: BTreeMap<u64, RawObject<'a>>,
    computed_states: Vec<RawObject<'a>>,
    staged_action_ids: Vec<u64>,
    #[serde(default)]
    skipped_action_ids: BTreeSet<u64>,
}

/// Replaces the rows of `history` with those of an exported file, and returns its last state.
pub(super) fn import<S: Shown>(text: &str, history: &mut Timeline<S>) -> Result<S, String> {
    let export: Export<'_> =
        serde_json::from_str(text).map_err(|error| format!("Not an exported history: {error}"))?;
    if export.staged_action_ids.len() != export.computed_states.len() {
        return Err("Not an exported history: its actions and states differ in number".into());
    }
    let mut last = None;
    for (id, computed) in export.staged_action_ids.iter().zip(&export.computed_states) {
        let refuse = |error| format!("Cannot import row {id}: {}", json_cause(&error));
        let state = serde_json::from_str::<S>(part(Some(computed), "state")).map_err(refuse)?;
        if last.replace(state.clone()).is_none() {
            history.restart(state);
            continue;
        }
        let action = part(export.actions_by_id.get(id), "action");
        let parts: Option<RawObject<'_>> = serde_json::from_str(action).ok();
        let is_opaque = part(parts.as_ref(), "type").starts_with("\"@@")
            || part(parts.as_ref(), super::report::NO_SERDE) == "true";
        let origin = if is_opaque {
            Origin::Opaque("@@IMPORTED")
        } else {
            Origin::Action(serde_json::from_str(action).map_err(refuse)?)
        };
        history.push(origin, state);
        if let Some(row) = history.rows.back_mut() {
            row.skipped = export.skipped_action_ids.contains(id);
        }
    }
    last.ok_or_else(|| "Not an exported history: it has no state".into())
}
