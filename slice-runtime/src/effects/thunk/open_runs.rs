//! A store's record of the runs that `concurrency` has to know about.

use super::ThunkMeta;
use crate::effects::{AbortHandle, lock};
use crate::wrapper::InstanceKey;
use core::hash::Hash;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// The arguments of a thunk with `per_argument`.
#[diagnostic::on_unimplemented(
    message = "`per_argument` compares a thunk's arguments, so `{Self}` must be `Eq + Hash + Clone + Send + Sync`",
    note = "mark an argument that does not identify the run `#[slice(dependency)]`"
)]
pub trait ArgumentKey: Eq + Hash + Clone + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<A: Eq + Hash + Clone + Send + Sync + 'static> ArgumentKey for A {}

/// The key of a thunk's arguments.
pub fn argument_key<A: ArgumentKey>(arguments: &A) -> InstanceKey {
    InstanceKey::new(arguments.clone())
}

/// The runs that compete with each other: the thunk's name, its instance, and its arguments' key.
pub(super) type Group = (&'static str, InstanceKey, Option<InstanceKey>);

/// One run, as others see it.
pub(super) struct Open<Args> {
    /// Present from `pending` on. Whoever takes it sends the final action, so there is just one.
    pub(super) meta: Mutex<Option<ThunkMeta<Args>>>,
    pub(super) abort: AbortHandle,
}

/// Only changed inside `exclusive`, so a check and its action are one step.
pub struct OpenRuns<Args>(Arc<Mutex<HashMap<Group, Arc<Open<Args>>>>>);

impl<Args> OpenRuns<Args> {
    pub(super) fn get(&self, group: &Group) -> Option<Arc<Open<Args>>> {
        lock(&self.0).get(group).cloned()
    }

    pub(super) fn insert(&self, group: &Group, run: &Arc<Open<Args>>) {
        lock(&self.0).insert(group.clone(), run.clone());
    }

    pub(super) fn remove(&self, group: &Group) {
        lock(&self.0).remove(group);
    }
}

impl<Args> Default for OpenRuns<Args> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<Args> Clone for OpenRuns<Args> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
