//! The cancellation tree of a store's thunks and listeners.
//!
//! Each run has a node, and aborting it aborts all below it. A run's context dispatches only while
//! its node is not aborted, and asks that with the other threads kept out. So once an abort has
//! returned, nothing more from that run or its children reaches the state.

use super::lock;
use crate::internal::Engine;
use crate::store::Mode;
use core::fmt;
use core::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use core::task::Context;
use futures_util::task::AtomicWaker;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};
use std::{vec, vec::Vec};

/// Aborts one run of a thunk, from any thread. See [`Run::abort_handle`](super::Run::abort_handle).
#[derive(Clone)]
pub struct AbortHandle(Arc<RunNode>);

struct RunNode {
    /// It rises, so it also says which of two runs is older.
    id: u64,
    tree: RunTree,
    is_aborted: AtomicBool,
    /// Aborted by a transaction that may yet be rolled back.
    is_suspended: AtomicBool,
    /// It is a thunk's, which has had its `pending` and is owed a final action.
    is_open: AtomicBool,
    task: AtomicWaker,
}

/// A store has one, as an attachment.
#[derive(Clone, Default)]
pub(super) struct RunTree(Arc<Mutex<Edges>>);

/// No handle may be dropped while these are locked.
#[derive(Default)]
struct Edges {
    /// By the id of the parent, and then by their own.
    children: BTreeMap<(u64, u64), Weak<RunNode>>,
    parents: BTreeMap<u64, u64>,
    /// The open runs that were aborted, and may not have had their `rejected` yet.
    unnoticed: Vec<u64>,
}

impl Edges {
    fn attach(&mut self, parent: u64, child: u64, node: Weak<RunNode>) {
        self.children.insert((parent, child), node);
        self.parents.insert(child, parent);
    }

    /// Gives the parent that the node had.
    fn detach(&mut self, id: u64) -> Option<u64> {
        let parent = self.parents.remove(&id)?;
        self.children.remove(&(parent, id));
        Some(parent)
    }

    /// The children of `parent` that are older than `end`, oldest first.
    fn children_before(&self, parent: u64, end: u64) -> Vec<(u64, Weak<RunNode>)> {
        let children = self.children.range((parent, 0)..(parent, end));
        children.map(|(&(_, id), node)| (id, node.clone())).collect()
    }

    /// `top` and all below it. Each comes after its children, and after its older siblings.
    fn subtree(&self, top: &AbortHandle) -> Vec<AbortHandle> {
        let (mut found, mut unvisited) = (Vec::new(), vec![(top.id(), Arc::downgrade(&top.0))]);
        while let Some((id, node)) = unvisited.pop() {
            found.extend(node.upgrade().map(AbortHandle));
            unvisited.append(&mut self.children_before(id, u64::MAX));
        }
        found.reverse();
        found
    }
}

impl RunTree {
    /// A node with no parent, in the tree of this store.
    pub(super) fn root<M: Mode>(engine: &Engine<'_, M>) -> AbortHandle {
        engine.shared_attachment::<Self>().node()
    }

    fn node(self) -> AbortHandle {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let (is_aborted, is_suspended, is_open, task) = Default::default();
        let id = NEXT.fetch_add(1, SeqCst);
        AbortHandle(Arc::new(RunNode { id, tree: self, is_aborted, is_suspended, is_open, task }))
    }
}

impl AbortHandle {
    /// Wakes the run, which then drops its future and ends, as do the runs that it started. Their
    /// `rejected` actions come before any later action of a thunk, however late they are polled.
    pub fn abort(&self) {
        let mut edges = lock(&self.0.tree.0);
        // What is below an aborted node was aborted with it, or as it was made.
        if self.is_aborted() {
            return;
        }
        let subtree = edges.subtree(self);
        for Self(node) in &subtree {
            if !node.is_aborted.swap(true, SeqCst) && node.is_open.load(SeqCst) {
                edges.unnoticed.push(node.id);
            }
        }
        drop(edges);
        for Self(node) in subtree {
            node.task.wake();
        }
    }

    /// Whether [`abort`](Self::abort) was called, or the run was dropped or superseded.
    pub fn is_aborted(&self) -> bool {
        self.0.is_aborted.load(SeqCst)
    }

    /// Whether the run is aborted. If not, the task is woken once it is.
    pub(super) fn poll_aborted(&self, cx: &Context<'_>) -> bool {
        self.0.task.register(cx.waker());
        self.is_aborted()
    }

    pub(super) fn id(&self) -> u64 {
        self.0.id
    }

    /// The handle of a run that is aborted with this one.
    pub(super) fn child(&self) -> Self {
        let child = self.0.tree.clone().node();
        let mut edges = lock(&self.0.tree.0);
        if self.is_aborted() {
            child.0.is_aborted.store(true, SeqCst);
        } else {
            edges.attach(self.id(), child.id(), Arc::downgrade(&child.0));
        }
        drop(edges);
        child
    }

    pub(super) fn has_children(&self) -> bool {
        let id = self.id();
        lock(&self.0.tree.0).children.range((id, 0)..(id, u64::MAX)).next().is_some()
    }

    /// This run and all below it, each after the ones that it started.
    pub(super) fn subtree(&self) -> Vec<Self> {
        lock(&self.0.tree.0).subtree(self)
    }

    /// Aborts the run, which then no longer counts as a child of its parent.
    pub(super) fn abort_and_detach(&self) {
        self.abort();
        lock(&self.0.tree.0).detach(self.id());
    }

    /// Does that for each child whose id is below `end`.
    pub(super) fn abort_children_before(&self, end: u64) {
        let children = lock(&self.0.tree.0).children_before(self.id(), end);
        for child in children.iter().filter_map(|(_, node)| node.upgrade()) {
            Self(child).abort_and_detach();
        }
    }

    /// Takes the ids of the open runs of this store that were aborted through their handles.
    pub(super) fn take_unnoticed(&self) -> Vec<u64> {
        core::mem::take(&mut lock(&self.0.tree.0).unnoticed)
    }

    pub(super) fn set_open(&self, is_open: bool) {
        self.0.is_open.store(is_open, SeqCst);
    }

    pub(super) fn set_suspended(&self, is_suspended: bool) {
        self.0.is_suspended.store(is_suspended, SeqCst);
    }

    /// Calls `dispatch` unless the run was aborted. That is one step for every other thread.
    pub(super) fn unless_aborted<M: Mode>(
        &self,
        engine: &Engine<'_, M>,
        dispatch: &mut dyn FnMut(),
    ) {
        engine.in_batch(true, &mut || {
            if !self.is_aborted() && !self.0.is_suspended.load(SeqCst) {
                dispatch();
            }
        });
    }
}

/// The children of a run that is gone go to its parent, so a long relay of runs keeps no history.
impl Drop for RunNode {
    fn drop(&mut self) {
        let mut edges = lock(&self.tree.0);
        let parent = edges.detach(self.id);
        for (child, node) in edges.children_before(self.id, u64::MAX) {
            edges.detach(child);
            if let Some(parent) = parent {
                edges.attach(parent, child, node);
            }
        }
    }
}

impl fmt::Debug for AbortHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AbortHandle").field("is_aborted", &self.is_aborted()).finish()
    }
}
