//! Records the actions and errors in a test's store, until the test checks them.

use crate::{lock, wording::count};
use slice_runtime::store::Commit;
use slice_runtime::{Action, RequestId, Slice, StoreError};
use std::collections::{BTreeMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex};

pub(crate) struct Record<S: Slice> {
    /// The state after the last change. It is `None` in a lenient store, which compares no states.
    pub(crate) latest: Option<Arc<S>>,
    pub(crate) unreceived: VecDeque<Step<S>>,
    /// The types of the actions that a query client has dispatched.
    pub(crate) cache_actions: Arc<Mutex<HashSet<String>>>,
    open_runs: BTreeMap<RequestId, &'static str>,
    pub(crate) problems: Vec<Problem>,
}

/// An action that took effect, with the states before and after it if those are kept.
pub(crate) struct Step<S: Slice> {
    pub(crate) action: S::Action,
    pub(crate) states: Option<(Arc<S>, Arc<S>)>,
}

/// A panic in an effect, or an error that went to the store's error handler.
pub(crate) struct Problem {
    pub(crate) message: String,
    pub(crate) is_panic: bool,
}

impl<S: Slice> Record<S> {
    pub(crate) fn new() -> Self {
        Self {
            latest: None,
            unreceived: VecDeque::new(),
            cache_actions: Arc::default(),
            open_runs: BTreeMap::new(),
            problems: Vec::new(),
        }
    }

    pub(crate) fn note(&mut self, commit: &Commit<'_, S>)
    where
        S: Clone,
        S::Action: Clone,
    {
        let states = self.latest.take().map(|before| (before, Arc::new(commit.state().clone())));
        self.latest = states.as_ref().map(|(_, after)| after.clone());
        let Some(action) = commit.action() else { return };
        match action.thunk_stage() {
            Some(stage) if stage.is_end() => _ = self.open_runs.remove(stage.request_id()),
            Some(stage) => _ = self.open_runs.insert(stage.request_id().clone(), stage.thunk()),
            None => {}
        }
        // A strict test could not say how a cache changes, since a cache's fields cannot be written.
        let is_strict = self.latest.is_some();
        if !(is_strict && self.is_of_cache(action)) {
            self.unreceived.push_back(Step { action: action.clone(), states });
        }
    }

    fn is_of_cache(&self, action: &S::Action) -> bool {
        // A cache in a field with a `prefix` has that prefix on its action types, and the client
        // does not know it. So each tail of the type is tried.
        let action_type = action.action_type();
        let known = lock(&self.cache_actions);
        let mut suffixes =
            std::iter::successors(Some(action_type.as_str()), |rest| Some(rest.split_once('/')?.1));
        suffixes.any(|suffix| known.contains(suffix))
    }

    pub(crate) fn note_error(&mut self, error: &StoreError) {
        let is_panic = matches!(
            error,
            StoreError::Background { error, .. } if error.to_string().starts_with("it panicked")
        );
        self.problems.push(Problem { message: error.to_string(), is_panic });
    }

    /// The types of the actions that have not been received, oldest first.
    pub(crate) fn unreceived_types(&self) -> Vec<String> {
        self.unreceived.iter().map(|step| step.action.action_type().to_string()).collect()
    }

    /// A sentence that names the thunks which have begun and not ended, if there are any.
    pub(crate) fn open_thunks(&self) -> Option<String> {
        let thunk = self.open_runs.values().min()?;
        Some(match self.open_runs.len() - 1 {
            0 => format!("The thunk `{thunk}` has not ended."),
            more => format!("The thunk `{thunk}` and {} have not ended.", count(more, "other run")),
        })
    }
}
