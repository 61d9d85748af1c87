//! Writes the messages for the UI.

use super::history::{History, Origin, Row};
use super::{Inspectable, Redactor};
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::string::{String, ToString};
use std::{format, vec::Vec};

pub(super) struct Reporter {
    pub(super) name: String,
    pub(super) redactors: Vec<Redactor>,
    pub(super) max_age: usize,
}

impl Reporter {
    /// The whole history. As an instance's first message, it leaves the history to the app.
    pub(super) fn state<S: Inspectable>(&self, history: &History<S>, locked: bool) -> Value {
        let rows = || history.rows.iter().enumerate();
        let states = Vec::from_iter(rows().map(|(index, row)| match self.json(&*row.state) {
            state if row.rejected && index > 0 => {
                json!({"state": state, "error": "The reducer rejects this action now."})
            }
            state => json!({"state": state}),
        }));
        let lifted = json!({
            "actionsById": Map::from_iter(rows().map(|(index, row)| (history.shown_id(index).to_string(), self.action(row, index == 0)))),
            "stagedActionIds": Vec::from_iter(rows().map(|(index, _)| history.shown_id(index))),
            "skippedActionIds": Vec::from_iter(rows().skip(1).filter(|(_, row)| row.skipped).map(|(_, row)| row.id)),
            "committedState": states[0]["state"],
            "currentStateIndex": history.cursor.unwrap_or(states.len() - 1),
            "computedStates": states,
            "nextActionId": history.next_id,
            "isPaused": history.paused,
            "isLocked": locked,
        });
        let features = json!({
            "pause": true, "lock": true, "export": true, "import": "custom", "jump": true, "skip": true, "dispatch": true,
        });
        json!({"type": "STATE", "name": self.name, "payload": lifted.to_string(), "libConfig": {"features": features}})
    }

    /// One more row.
    pub(super) fn row<S: Inspectable>(&self, row: &Row<S>) -> Value {
        json!({
            "type": "ACTION",
            "action": self.action(row, false).to_string(),
            "payload": self.json(&*row.state).to_string(),
            "nextActionId": row.id + 1,
            "maxAge": self.max_age.saturating_add(1),
        })
    }

    fn action<S: Inspectable>(&self, row: &Row<S>, is_first: bool) -> Value {
        let action = match &row.origin {
            _ if is_first => json!({"type": "@@INIT"}),
            Origin::Opaque(label) => json!({"type": label}),
            // The UI breaks on an action without a type, whatever a redactor did.
            Origin::Action(action) => Some(self.json(action))
                .filter(|json| json["type"].is_string())
                .unwrap_or_else(|| json!({"type": "@@UNSHOWABLE"})),
        };
        json!({"type": "PERFORM_ACTION", "action": action, "timestamp": row.timestamp})
    }

    fn json(&self, value: &impl Serialize) -> Value {
        let mut json = serde_json::to_value(value)
            .unwrap_or_else(|error| format!("Cannot be shown as JSON: {error}").into());
        self.redactors.iter().for_each(|redact| redact(&mut json));
        json
    }
}
