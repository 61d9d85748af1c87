//! The runs of thunks that have started in a journal and not ended.
//!
//! In format 1, runs were numbered from 1 in each process, and got no final action if the process was
//! killed or their slice was removed. Aborting such a run on resume could wipe out newer data. So a
//! numbered run is forgotten once a later run of the same thunk has ended, or its slice has been made
//! anew.

use super::unfinished::{WrapperLine, keys_of};
use crate::internal::{abort_of, thunk_stage};
use crate::{Action, RequestId, Slice};
use std::string::{String, ToString};
use std::{collections::BTreeMap, vec::Vec};

type Id = (&'static str, RequestId);

#[derive(Debug, Default)]
pub(super) struct RecordedRuns {
    /// The runs, keyed by the order in which they began.
    runs: BTreeMap<u64, RecordedRun>,
    /// The key in `runs` of each run that a later line may still end.
    places: BTreeMap<Id, u64>,
    /// The keys in `runs` of the runs that have format 1's numbers as ids, by their target.
    numbered: BTreeMap<Addressee, Vec<u64>>,
    count: u64,
    /// The number of the last numbered run. A number that does not rise means that a new process began.
    last_number: u64,
}

/// Identifies a thunk on one instance: the keys that lead to the instance, and the type of `pending`.
type Addressee = (Vec<String>, String);

#[derive(Debug)]
struct RecordedRun {
    pending: String,
    target: Option<Addressee>,
    /// If a wrapper's action has removed the run's slice, that action's type up to its `@`.
    removed_by: Option<String>,
}

impl RecordedRuns {
    pub(super) fn note<S: Slice>(&mut self, action: &S::Action, line: &str) {
        let Some(stage) = thunk_stage::<S>(action) else { return };
        let id = (stage.thunk(), stage.request_id().clone());
        if stage.is_end() {
            return self.end(&id);
        }
        let number = id.1.to_string().parse::<u64>().ok();
        if number.is_some_and(|number| number <= core::mem::replace(&mut self.last_number, number))
        {
            self.places.clear();
        }
        self.count += 1;
        let target = number.map(|_| (keys_of(line), action.action_type().to_string()));
        if let Some(target) = &target {
            self.numbered.entry(target.clone()).or_default().push(self.count);
        }
        self.places.insert(id, self.count);
        self.runs
            .insert(self.count, RecordedRun { pending: line.into(), target, removed_by: None });
    }

    /// Forgets the run `id`. If it is numbered, also forgets the earlier runs with the same target.
    fn end(&mut self, id: &Id) {
        let Some(place) = self.places.remove(id) else { return };
        let Some(target) = self.runs.remove(&place).and_then(|run| run.target) else { return };
        let (earlier, later): (Vec<_>, Vec<_>) =
            self.numbered.remove(&target).into_iter().flatten().partition(|other| *other <= place);
        for other in earlier {
            self.runs.remove(&other);
        }
        if !later.is_empty() {
            self.numbered.insert(target, later);
        }
    }

    /// Forgets each numbered run whose slice a wrapper has removed and then made anew.
    pub(super) fn note_wrapper(&mut self, line: &WrapperLine) {
        let is_removal = match line.case.as_str() {
            "remove" | "eject" => true,
            "insert" | "inject" => false,
            _ => return,
        };
        let keys = Vec::from_iter(line.keys.iter().chain(&line.payload).cloned());
        // A combined slice's name is not in the types of the actions inside it.
        let mount = line.prefix.rsplitn(3, '/').nth(2).unwrap_or("");
        let from = (keys.clone(), String::new());
        let below =
            self.numbered.range(from..).take_while(|(target, _)| target.0.starts_with(&keys));
        let is_inside = |kind: &str| {
            kind.starts_with(line.prefix.trim_end_matches('@'))
                || (line.payload.is_some() && kind.starts_with(mount))
        };
        for place in below.filter(|(target, _)| is_inside(&target.1)).flat_map(|(_, places)| places)
        {
            let Some(run) = self.runs.get_mut(place) else { continue };
            if is_removal {
                run.removed_by = Some(line.prefix.clone());
            } else if run.removed_by.as_ref() == Some(&line.prefix) {
                self.runs.remove(place);
            }
        }
    }

    /// The `pending` lines of the open runs, oldest first.
    pub(super) fn lines(&self) -> Vec<&str> {
        self.runs.values().map(|run| run.pending.as_str()).collect()
    }

    /// The actions that abort the open runs. The newest is first, since a child ends before its
    /// parent.
    pub(super) fn aborts<S: Slice<Action: serde::de::DeserializeOwned>>(&self) -> Vec<S::Action> {
        self.lines()
            .into_iter()
            .rev()
            .filter_map(|line| serde_json::from_str::<S::Action>(line).ok())
            .filter_map(|pending| abort_of::<S>(&pending).or_else(|| pending.__into_aborted()))
            .collect()
    }
}
