//! Writes the messages for the UI, within what the server and the UI can take.

use super::history::{Origin, Timeline, TimelineRow};
use super::{Shown, shown_json::Secrets};
use crate::{Action, internal::no_serde};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};
use std::collections::{BTreeMap, VecDeque};
use std::string::String;
use std::{boxed::Box, format, vec::Vec};

/// The most bytes that the UI's history may take, which also limits a single state. The server
/// drops a message of more than 100 MiB, and the UI's Skip command sends the whole history back to
/// the app.
const MAX_BYTES: usize = 24 << 20;

/// The most bytes that one action may take. It is lower than `MAX_BYTES`, since a history keeps two
/// rows whatever their size, and holds the first row's state twice.
const MAX_ACTION_BYTES: usize = 8 << 20;

/// A message for the UI.
pub(super) enum Message {
    /// The whole history.
    State(Box<RawValue>),
    /// One new row. The UI then drops its oldest rows until it has at most `max_rows`.
    Action {
        action: Box<RawValue>,
        state: Box<RawValue>,
        #[cfg_attr(
            all(target_family = "wasm", target_os = "unknown", not(slice_no_js)),
            expect(dead_code)
        )]
        id: u64,
        max_rows: usize,
    },
    Error(String),
}

/// The controls that the UI is to offer.
pub(super) fn features() -> Value {
    json!({
        "pause": true, "lock": true, "export": true, "import": "custom", "jump": true, "skip": true, "dispatch": true,
    })
}

/// Turns rows into messages, and keeps track of which rows the UI has.
pub(super) struct Reporter {
    secrets: Secrets,
    max_age: usize,
    /// The id and the size of each row that the UI has.
    shown: VecDeque<(u64, usize)>,
    /// The warnings about what was too large to send, each with whether the UI has been given it.
    omissions: BTreeMap<&'static str, bool>,
}

/// A row's action, in the form that the UI expects.
#[derive(Serialize)]
struct Performed {
    r#type: &'static str,
    action: Box<RawValue>,
    timestamp: u64,
}

/// A row's state, in the form that the UI expects.
#[derive(Serialize)]
struct Computed {
    state: Box<RawValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'static str>,
}

/// A whole history, in the form that Redux DevTools calls a lifted state.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Lifted<'a> {
    actions_by_id: BTreeMap<u64, Performed>,
    staged_action_ids: Vec<u64>,
    skipped_action_ids: Vec<u64>,
    committed_state: &'a RawValue,
    computed_states: &'a VecDeque<Computed>,
    current_state_index: usize,
    next_action_id: u64,
    is_paused: bool,
    is_locked: bool,
}

const SHORTENED: &str =
    "The state is large, so the history keeps only the newest actions that fit in 24 MiB.";
const TOO_LARGE: &str =
    "Too large to send: a state may take 24 MiB, and an action 8 MiB. Shorten it with `redact`.";

impl Reporter {
    pub(super) fn new(secrets: Secrets, max_age: usize) -> Self {
        Self { secrets, max_age, shown: VecDeque::new(), omissions: BTreeMap::new() }
    }

    /// The id of the oldest row that the UI has.
    pub(super) fn oldest_shown(&self) -> u64 {
        self.shown.front().map_or(0, |row| row.0)
    }

    /// Yields the warnings that the UI has not been given yet, and marks them as given.
    pub(super) fn omissions(&mut self) -> impl Iterator<Item = String> {
        self.omissions.iter_mut().filter_map(|(text, is_known)| {
            (!core::mem::replace(is_known, true)).then(|| (*text).into())
        })
    }

    /// Marks every warning as not given, so that a UI which has just opened gets them too.
    pub(super) fn repeat_omissions(&mut self) {
        self.omissions.values_mut().for_each(|is_known| *is_known = false);
    }

    /// Writes the whole history, or its newest rows if not all fit. When this is an instance's
    /// first message, the UI leaves the history to the app.
    pub(super) fn state<S: Shown>(&mut self, mut history: Timeline<S>, is_locked: bool) -> Message {
        let (mut states, mut actions_by_id, mut total) = (VecDeque::new(), BTreeMap::new(), 0);
        self.shown.clear();
        for row in history.rows.iter().rev() {
            let (action, state, size) = self.parts(row);
            total += size;
            if total > MAX_BYTES && states.len() >= 2 {
                self.omissions.entry(SHORTENED).or_default();
                break;
            }
            states.push_front(Computed {
                state,
                error: row.rejected.then_some("The reducer rejects this action now."),
            });
            actions_by_id.insert(row.id, action);
            self.shown.push_front((row.id, size));
        }
        history.forget_before(self.oldest_shown());
        let first = actions_by_id
            .pop_first()
            .map(|(_, first)| Performed { action: labelled("@@INIT"), ..first });
        actions_by_id.extend(first.map(|first| (0, first)));
        states[0].error = None;

        let lifted = Lifted {
            staged_action_ids: actions_by_id.keys().copied().collect(),
            actions_by_id,
            skipped_action_ids: history
                .rows
                .iter()
                .skip(1)
                .filter(|row| row.skipped)
                .map(|row| row.id)
                .collect(),
            committed_state: &states[0].state,
            computed_states: &states,
            current_state_index: history.cursor.unwrap_or(states.len() - 1),
            next_action_id: history.next_id,
            is_paused: history.paused,
            is_locked,
        };
        Message::State(raw(&lifted))
    }

    /// Writes the message that adds one row to the UI's history.
    pub(super) fn row<S: Shown>(&mut self, row: &TimelineRow<S>) -> Message {
        let (action, state, size) = self.parts(row);
        let mut max_rows = self.max_age.saturating_add(1);
        self.shown.push_back((row.id, size));
        self.shown.drain(..self.shown.len().saturating_sub(max_rows));
        while self.shown.len() > 2 && self.shown.iter().map(|row| row.1).sum::<usize>() > MAX_BYTES
        {
            self.shown.pop_front();
            self.omissions.entry(SHORTENED).or_default();
            max_rows = self.shown.len();
        }
        Message::Action { action: raw(&action), state, id: row.id, max_rows }
    }

    /// A row's action, its state, and their size in a message.
    fn parts<S: Shown>(&mut self, row: &TimelineRow<S>) -> (Performed, Box<RawValue>, usize) {
        #[derive(serde::Deserialize)]
        struct Typed {
            #[serde(rename = "type")]
            _type: String,
        }

        let action = match &row.origin {
            Origin::Opaque(label) => labelled(label),
            Origin::Action(action) if no_serde::on_the_way::<S>(action).is_some() => {
                raw(&json!({"type": action.action_type().as_str(), NO_SERDE: true}))
            }
            // The UI breaks on an action without a type, whatever a redactor did.
            Origin::Action(action) => {
                let json = self.fitted(self.secrets.json(action, true), MAX_ACTION_BYTES);
                let has_type = serde_json::from_str::<Typed>(json.get()).is_ok();
                if has_type { json } else { labelled("@@UNSHOWABLE") }
            }
        };
        let state = self.fitted(self.secrets.json(&*row.state, false), MAX_BYTES);
        let size = quoted_len(&action) + quoted_len(&state);
        (Performed { r#type: "PERFORM_ACTION", action, timestamp: row.timestamp }, state, size)
    }

    /// Returns `json`, or a JSON string that says why it cannot be sent.
    fn fitted(
        &mut self,
        json: serde_json::Result<Box<RawValue>>,
        max_bytes: usize,
    ) -> Box<RawValue> {
        match json {
            Ok(json) if quoted_len(&json) <= max_bytes => json,
            Ok(_) => {
                self.omissions.entry(TOO_LARGE).or_default();
                raw(&TOO_LARGE)
            }
            Err(error) => raw(&format!("Cannot be shown as JSON: {error}")),
        }
    }
}

/// The key that marks an action of which only the type is shown.
pub(super) const NO_SERDE: &str = "noSerde";

fn raw(plain: &impl Serialize) -> Box<RawValue> {
    to_raw_value(plain).expect("it is made of JSON")
}

fn labelled(label: &str) -> Box<RawValue> {
    raw(&json!({"type": label}))
}

/// Estimates the size of `json` in a message. The protocol sends JSON as a string inside JSON, so
/// its quotes and backslashes are escaped.
fn quoted_len(json: &RawValue) -> usize {
    json.get().len()
        + json.get().bytes().filter(|byte| matches!(byte, b'"' | b'\\' | ..b' ')).count()
}
