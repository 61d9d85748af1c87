//! Finds what a journal holds and this program has not read, before a checkpoint drops it.

use crate::Action;
use crate::persist::loss::{Loss, lost_between, repeated_key};
use crate::wire::json_text::members;
use crate::wire::{ActionLog, log::Entry};
use serde::{Serialize, de::DeserializeOwned};
use std::{format, io::Read, string::String};

/// Describes the first line with a value that its action does not keep. With `only_misread`, one
/// that is merely left out does not count, such as a parameter that was removed.
pub(super) fn unread_in_actions<A: Action + Serialize + DeserializeOwned>(
    journal: impl Read,
    only_misread: bool,
) -> Option<String> {
    let mut log = ActionLog::<A, _>::new(journal);
    while let Some(Ok(entry)) = log.next_entry() {
        let Entry::Action(action, line) = entry else { continue };
        let Some(loss) = loss_in(&action, &line) else { continue };
        if !only_misread || loss.has_stand_in || repeated_key(&line).is_some() {
            let (number, action) = (log.line(), action.action_type());
            return Some(format!("in line {number}, {action} does not read {}", loss.place));
        }
    }
    None
}

fn loss_in(action: &impl Serialize, line: &str) -> Option<Loss> {
    let written = serde_json::to_string(action).ok().filter(|written| written != line)?;
    lost_between(&without_type(line), &without_type(&written))
}

/// An action may be read under an earlier name.
fn without_type(action: &str) -> String {
    if !action.trim_start().starts_with('{') {
        return action.into();
    }
    let mut rest = String::from("{");
    for (key, value) in members(action.trim_start()).flatten().filter(|(key, _)| key != "type") {
        rest += &format!("{}:{value},", serde_json::Value::from(key));
    }
    rest + r#""type":null}"#
}
