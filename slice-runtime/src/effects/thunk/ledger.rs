//! The open runs of a store, and the ways to find one. Nothing here dispatches.

use super::instances::{Pick, RunsIn};
use super::job::Committed;
use crate::effects::AbortHandle;
use crate::internal::{Link, PlaceKind, Route};
use crate::store::{CallbackMut, Mode, SubscriptionHandle};
use crate::wrapper::InstanceKey;
use crate::{AnyAction, RequestId};
use core::any::{Any, TypeId};
use core::sync::atomic::AtomicBool;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, vec::Vec};

/// What the store knows of one open run, without the thunk's types.
pub struct Open<M: Mode> {
    pub(super) abort: AbortHandle,
    pub(super) request_id: RequestId,
    /// The route from the root to the run's instance.
    pub(super) route: Route<M>,
    pub(super) name: &'static str,
    /// The key of the run's instance and, under `per_argument`, the key of its arguments. Two runs
    /// of one thunk are *rivals* if these are equal. It is `None` if the thunk's runs may overlap.
    pub(super) rivalry: Option<(InstanceKey, Option<InstanceKey>)>,
    pub(super) abort_on: Option<AbortOn>,
    /// Makes the `rejected` action that an abort sends, with its type erased.
    pub(super) aborted_action: Mutex<CallbackMut<M, (), Box<dyn Any>>>,
    /// Whether the run's future has ended or was dropped. If so, the run cannot go on after a
    /// rollback.
    pub(super) is_finished: AtomicBool,
}

/// The pattern of `abort_on`, and the action type of the thunk's slice.
pub(super) type AbortOn = (fn(&Committed<'_>) -> bool, TypeId);

/// A change to the set of open runs, which a transaction may roll back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Transition {
    Opened,
    Ended,
    Aborted,
}

impl Transition {
    /// Does the part of the transition that cannot be rolled back. Only an abort has such a part,
    /// which is to stop the run's future.
    pub(super) fn make_final<M: Mode>(self, run: &Open<M>) {
        if self == Self::Aborted {
            run.abort.abort();
        }
    }
}

/// The runs of one thunk at one slot.
struct ThunkRuns<M: Mode> {
    abort_on: Option<AbortOn>,
    /// Whether any run has been on an instance that may be removed.
    is_removable: bool,
    root: RunsIn<M>,
}

/// The open runs of a store, indexed by id, by rivalry and by instance.
pub(super) struct Ledger<M: Mode> {
    by_id: BTreeMap<u64, Arc<Open<M>>>,
    by_rivalry: HashMap<(&'static str, (InstanceKey, Option<InstanceKey>)), u64>,
    /// The runs of each thunk, by the slot of its slice and the thunk's name.
    by_thunk: BTreeMap<(usize, &'static str), ThunkRuns<M>>,
    /// The transitions that a transaction may yet roll back, oldest first.
    undecided: BTreeMap<u64, (Arc<Open<M>>, Transition)>,
    /// The number of the last transition that was added to `undecided`.
    transitions: u64,
    /// This subscription and the next exist only while some run needs them, since a follower makes
    /// every dispatch slower.
    pub(super) follower_of_actions: Option<SubscriptionHandle<M>>,
    pub(super) follower_of_removals: Option<SubscriptionHandle<M>>,
}

fn slot_of<M: Mode>(route: &Route<M>) -> usize {
    route.links().iter().map(|link| link.offset).sum()
}

impl<M: Mode> Ledger<M> {
    pub(super) fn new() -> Self {
        Self {
            by_id: BTreeMap::new(),
            by_rivalry: HashMap::new(),
            by_thunk: BTreeMap::new(),
            undecided: BTreeMap::new(),
            transitions: 0,
            follower_of_actions: None,
            follower_of_removals: None,
        }
    }

    /// Finds the run that competes with `run` under `concurrency`, if there is one.
    pub(super) fn rival(&self, run: &Open<M>) -> Option<AbortHandle> {
        let id = self.by_rivalry.get(&(run.name, run.rivalry.clone()?))?;
        let rival = &self.by_id.get(id)?.abort;
        // A rival that was aborted while its `pending` is still in the middleware does not count,
        // since it ends as soon as that action is in the state.
        (rival.is_open() || !rival.is_aborted()).then(|| rival.clone())
    }

    pub(super) fn get(&self, id: u64) -> Option<Arc<Open<M>>> {
        self.by_id.get(&id).cloned()
    }

    pub(super) fn insert(&mut self, run: &Arc<Open<M>>) {
        self.by_id.insert(run.abort.id(), run.clone());
        if let Some(rivalry) = run.rivalry.clone() {
            self.by_rivalry.insert((run.name, rivalry), run.abort.id());
        }
    }

    /// Files a run by its instance, if it is still open. Returns whether the caller must now add a
    /// follower of actions, and whether it must add a follower of removals.
    pub(super) fn file(&mut self, run: &Open<M>) -> (bool, bool) {
        if !self.by_id.contains_key(&run.abort.id()) {
            return (false, false);
        }
        let thunk =
            self.by_thunk.entry((slot_of(&run.route), run.name)).or_insert_with(|| ThunkRuns {
                abort_on: run.abort_on,
                is_removable: false,
                root: RunsIn::new(&run.route, 0),
            });
        thunk.is_removable |= !run.route.is_fixed();
        thunk.root.insert(run.abort.id(), &run.route, 0);
        (
            thunk.abort_on.is_some() && self.follower_of_actions.is_none(),
            thunk.is_removable && self.follower_of_removals.is_none(),
        )
    }

    pub(super) fn remove(&mut self, id: u64) -> Option<Arc<Open<M>>> {
        let run = self.by_id.remove(&id)?;
        run.abort.set_open(false);
        if let Some(rivalry) = run.rivalry.clone().map(|rivalry| (run.name, rivalry))
            && self.by_rivalry.get(&rivalry) == Some(&id)
        {
            self.by_rivalry.remove(&rivalry);
        }
        let key = (slot_of(&run.route), run.name);
        let Some(thunk) = self.by_thunk.get_mut(&key) else { return Some(run) };
        thunk.root.remove(id, &run.route, 0);
        if thunk.root.is_empty() {
            self.by_thunk.remove(&key);
            if self.by_thunk.values().all(|thunk| thunk.abort_on.is_none()) {
                self.follower_of_actions = None;
            }
            if self.by_thunk.values().all(|thunk| !thunk.is_removable) {
                self.follower_of_removals = None;
            }
        }
        Some(run)
    }

    /// Notes a transition made inside a transaction, and returns its number.
    pub(super) fn add_undecided(&mut self, run: &Arc<Open<M>>, transition: Transition) -> u64 {
        self.transitions += 1;
        self.undecided.insert(self.transitions, (run.clone(), transition));
        self.transitions
    }

    /// Takes the transition with this number and all later ones. It takes none if that one has
    /// already been taken along with an earlier one.
    pub(super) fn take_undecided(&mut self, number: u64) -> Vec<(Arc<Open<M>>, Transition)> {
        if !self.undecided.contains_key(&number) {
            return Vec::new();
        }
        self.undecided.split_off(&number).into_values().collect()
    }

    /// The handles of these runs, oldest first.
    fn handles(&self, ids: BTreeSet<u64>) -> Vec<AbortHandle> {
        ids.iter().filter_map(|id| Some(self.by_id.get(id)?.abort.clone())).collect()
    }

    /// The runs whose `abort_on` matches `action`, if there are any.
    pub(super) fn stopped_by(&self, action: AnyAction<'_>) -> Option<Vec<AbortHandle>> {
        let mut stopped = BTreeSet::new();
        for thunk in self.by_thunk.values() {
            let Some((pattern, own_type)) = thunk.abort_on else { continue };
            if !pattern(&Committed { action, hidden: None }) {
                continue;
            }
            // An action of the thunk's own slice counts only for the instance that gets it.
            let is_own = !pattern(&Committed { action, hidden: Some(own_type) });
            // An action for one key of a collection aborts no run at another key.
            let pick = |links: &[Link<M>]| match addressed_key(links, action) {
                Some(key) => Pick::One(key),
                None if is_own => Pick::None,
                None => Pick::All,
            };
            let mut found = BTreeSet::new();
            thunk.root.search(&pick, &mut found);
            found.retain(|id| {
                let run = &self.by_id[id];
                run.abort.is_open() && (!is_own || run.route.is_addressed(action))
            });
            stopped.append(&mut found);
        }
        (!stopped.is_empty()).then(|| self.handles(stopped))
    }

    /// The runs whose instance is not in the state `root`.
    pub(super) fn find_gone(&mut self, root: &dyn Any) -> Vec<AbortHandle> {
        let mut gone = BTreeSet::new();
        for thunk in self.by_thunk.values_mut() {
            thunk.root.find_gone(root, &mut gone);
        }
        self.handles(gone)
    }

    /// The runs at or inside the instance at the end of `route`. `slots` is how many slots that
    /// instance takes.
    pub(super) fn within(&self, route: &Route<M>, slots: usize) -> Vec<AbortHandle> {
        if route.links().is_empty() {
            return self.handles(self.by_id.keys().copied().collect());
        }
        let is_row = |link: &&Link<M>| link.kind == PlaceKind::Row;
        let pick = |links: &[Link<M>]| {
            let level = links.iter().filter(is_row).count() - 1;
            route
                .links()
                .iter()
                .filter(is_row)
                .nth(level)
                .map_or(Pick::All, |row| Pick::One(row.key()))
        };
        let (mut found, slot, key) = (BTreeSet::new(), slot_of(route), route.key());
        for (_, thunk) in self.by_thunk.range((slot, "")..(slot + slots, "")) {
            thunk.root.search(&pick, &mut found);
        }
        found.retain(|id| self.by_id[id].route.key().has_keys_of(&key));
        self.handles(found)
    }
}

/// The key that `action` is addressed to, in the collection that `links` lead into.
fn addressed_key<M: Mode>(links: &[Link<M>], action: AnyAction<'_>) -> Option<InstanceKey> {
    let (last, outer) = links.split_last()?;
    if outer.iter().all(|link| link.is_addressed(action)) {
        last.addressed_key(action)
    } else {
        None
    }
}
