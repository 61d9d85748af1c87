//! What a journal leaves open, and the actions that end it after a restart.

use super::open_runs::RecordedRuns;
use crate::internal::innermost_type;
use crate::{Action, Slice};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::value::RawValue;
use std::string::{String, ToString};
use std::{collections::BTreeMap, format, vec::Vec};

#[derive(Debug, Default)]
pub(super) struct Unfinished {
    pub(super) runs: RecordedRuns,
    /// How many undo groups are open in each history, keyed by the JSON of the action that ends one
    /// there.
    groups: BTreeMap<String, usize>,
}

/// The action of a wrapper itself, such as `tabs/@remove`.
pub(super) struct WrapperLine {
    /// Its type, up to and with the last `@`.
    pub(super) prefix: String,
    pub(super) case: String,
    /// The JSON of each key that leads to the wrapper.
    pub(super) keys: Vec<String>,
    pub(super) payload: Option<String>,
}

impl WrapperLine {
    fn parse(action: &impl Action, line: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct WithPayload<'a> {
            #[serde(borrow)]
            payload: Option<&'a RawValue>,
        }

        let action_type = action.action_type();
        let (prefix, case) = action_type.as_str().rsplit_once('@')?;
        let WithPayload { payload } = serde_json::from_str(line).ok()?;
        Some(Self {
            prefix: format!("{prefix}@"),
            case: case.into(),
            keys: keys_of(line),
            payload: payload.map(ToString::to_string),
        })
    }
}

/// The JSON of each key that a line is addressed to, the outermost first.
pub(super) fn keys_of(line: &str) -> Vec<String> {
    #[derive(Deserialize)]
    struct WithMeta<'a> {
        #[serde(borrow)]
        meta: RunMeta<'a>,
    }

    #[derive(Deserialize)]
    struct RunMeta<'a> {
        #[serde(borrow)]
        keys: Vec<&'a RawValue>,
    }

    let keys = serde_json::from_str(line).map(|WithMeta { meta }| meta.keys).unwrap_or_default();
    keys.into_iter().map(ToString::to_string).collect()
}

impl Unfinished {
    pub(super) fn note<S: Slice<Action: DeserializeOwned>>(
        &mut self,
        action: &S::Action,
        line: &str,
    ) {
        self.runs.note::<S>(action, line);
        if !line.contains("/@") {
            return;
        }
        let Some(own) = WrapperLine::parse(action, line) else { return };
        self.runs.note_wrapper(&own);
        let kind = serde_json::Value::from(format!("{}endGroup", own.prefix));
        let end = format!(r#"{{"type":{kind},"meta":{{"keys":[{}]}}}}"#, own.keys.join(","));
        // Another wrapper round the same slice may have an action of the same name, such as `@clear`.
        let is_of_history = serde_json::from_str(&end)
            .is_ok_and(|end| innermost_type::<S>(&end) == innermost_type::<S>(action));
        if !is_of_history {
            return;
        }
        let open = self.groups.remove(&end).unwrap_or(0);
        let open = match own.case.as_str() {
            "beginGroup" => open + 1,
            "endGroup" => open.saturating_sub(1),
            "undo" | "redo" | "jump" | "clear" => 0,
            _ => open,
        };
        if open > 0 {
            self.groups.insert(end, open);
        }
    }

    /// The actions that end the open runs and undo groups. The runs end first, so that their ends
    /// join an open group.
    pub(super) fn endings<S: Slice<Action: DeserializeOwned>>(&self) -> Vec<S::Action> {
        let lines = self.groups.iter().flat_map(|(end, open)| core::iter::repeat_n(end, *open));
        let mut endings = self.runs.aborts::<S>();
        endings.extend(lines.filter_map(|line| serde_json::from_str(line).ok()));
        endings
    }
}
