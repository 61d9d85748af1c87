//! Finds what a journal holds and this program has not read, before a checkpoint drops it.

use crate::Action;
use crate::persist::{encode::rewritten, loss};
use crate::wire::{ActionLog, log::Entry};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::{format, io::Read, string::String};

/// Describes the first line that has a value which its action does not keep. With `only_misread`, a
/// value that is merely dropped, such as that of a removed parameter, does not count.
pub(super) fn unread_in_actions<A: Action + Serialize + DeserializeOwned>(
    journal: impl Read,
    only_misread: bool,
) -> Option<String> {
    let mut log = ActionLog::<A, _>::new(journal);
    while let Some(Ok(entry)) = log.next_entry() {
        let Entry::Action(action, line) = entry else { continue };
        if serde_json::to_string(&action).is_ok_and(|written| written == line) {
            continue;
        }
        // Put in the current type first. An alias comes back as the current name, which would look like
        // a default that has replaced a value.
        let line = match type_of(&line) {
            Some(old) => line.replacen(&old, action.action_type().as_str(), 1),
            None => line,
        };
        let Some(loss) = loss::find(&line, &[], &rewritten::<A>) else { continue };
        if loss.is_misread || !only_misread {
            let (number, action) = (log.line(), action.action_type());
            return Some(format!("in line {number}, which is {action}, {}", loss.what));
        }
    }
    None
}

fn type_of(line: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct AuditedLine {
        r#type: String,
    }

    serde_json::from_str(line).ok().map(|line: AuditedLine| line.r#type)
}
