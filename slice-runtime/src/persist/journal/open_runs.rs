//! The runs of thunks that have started in a journal and not ended.

use crate::{Action, RequestId};
use serde::Deserialize;
use serde_json::Value;
use std::string::{String, ToString};
use std::{collections::BTreeMap, vec::Vec};

type Run = (&'static str, RequestId);

#[derive(Debug, Default)]
pub(super) struct OpenRuns {
    /// The `pending` line of each, and its place among them.
    pending: BTreeMap<Run, (u64, String)>,
    count: u64,
    /// Early versions numbered the runs from 1 in each process, and left those of a killed process
    /// open. This is the last such number, and the runs from before it went down, by their target.
    last_number: u64,
    abandoned: Vec<(Target, u64, String)>,
}

/// What two runs of one thunk on one instance have in common.
#[derive(Debug, Default, PartialEq, Deserialize)]
struct Target {
    #[serde(rename = "type")]
    kind: String,
    meta: Keys,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
struct Keys {
    keys: Option<Value>,
}

impl OpenRuns {
    pub(super) fn note(&mut self, action: &impl Action, line: &str) {
        let Some(stage) = action.thunk_stage() else { return };
        let run = (stage.thunk(), stage.request_id().clone());
        if stage.is_end() {
            self.pending.remove(&run);
            return;
        }
        let target = |line: &str| serde_json::from_str(line).unwrap_or_default();
        if let Ok(number) = run.1.to_string().parse()
            && number <= core::mem::replace(&mut self.last_number, number)
        {
            let earlier = core::mem::take(&mut self.pending).into_values();
            self.abandoned.extend(earlier.map(|(place, line)| (target(&line), place, line)));
        }
        // To end an abandoned run now would wipe out what this later one gives.
        if !self.abandoned.is_empty() {
            let target: Target = target(line);
            self.abandoned.retain(|abandoned| abandoned.0 != target);
        }
        self.count += 1;
        self.pending.insert(run, (self.count, line.into()));
    }

    pub(super) fn ids(&self) -> Vec<RequestId> {
        self.pending.keys().map(|run| run.1.clone()).collect()
    }

    /// Their `pending` lines, oldest first.
    pub(super) fn lines(&self) -> Vec<&str> {
        let abandoned = self.abandoned.iter().map(|(_, place, line)| (place, line.as_str()));
        let pending = self.pending.values().map(|(place, line)| (place, line.as_str()));
        BTreeMap::from_iter(abandoned.chain(pending)).into_values().collect()
    }

    /// The actions that abort them, newest first, as a child ends before its parent.
    pub(super) fn aborts<A: Action + serde::de::DeserializeOwned>(&self) -> Vec<A> {
        self.lines()
            .into_iter()
            .rev()
            .filter_map(|line| serde_json::from_str::<A>(line).ok()?.__into_aborted())
            .collect()
    }
}
