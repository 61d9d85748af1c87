//! The cancellation tree of a store's thunks and listeners.
//!
//! Each run has a node, and aborting a node aborts every node below it. A run's context dispatches
//! only while its node is not aborted, and it keeps other threads out of the store while it checks.
//! So once an abort has returned, nothing more from that run or its children reaches the state.
//!
//! A run that was started from a store, and not from a context, has no parent of its own. If
//! another run awaits it, it becomes that run's child, since the two would be dropped together.

use super::lock;
use crate::internal::{Engine, RunGroups};
use crate::store::Mode;
use core::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use core::task::Context;
use core::{cell::RefCell, fmt};
use futures_util::task::AtomicWaker;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::{vec, vec::Vec};

/// Aborts one run of a thunk, from any thread. Keep it for a Cancel button.
///
/// Get one from [`Run::abort_handle`](super::Run::abort_handle), or from the store's `spawn`.
/// Dropping the handle aborts nothing.
///
/// ```
#[doc = include_str!("thunk/example.txt")]
/// # let store = Store::new(User::default());
/// let request = store.start(UserAction::fetch(7));
/// let cancel_button = request.abort_handle();
/// cancel_button.abort();
/// assert_eq!(block_on(request), Err(ThunkError::Aborted));
/// ```
#[derive(Clone)]
pub struct AbortHandle(Arc<RunNode>);

/// One node of the tree. It stands for a run, or for a parent of runs, such as a listener.
struct RunNode {
    /// Ids are handed out in rising order, so the lower of two belongs to the older run.
    id: u64,
    tree: RunTree,
    is_aborted: AtomicBool,
    /// Whether a transaction has aborted the run and may yet be rolled back. The run may not
    /// dispatch meanwhile.
    is_suspended: AtomicBool,
    /// Whether this is a thunk's run that has had its `pending`, and is owed a final action.
    is_open: AtomicBool,
    /// Whether this run's parent only awaits it, and did not start it through a context.
    is_awaited: AtomicBool,
    /// It is set once the run has begun an undo group, which then has to be ended with it.
    groups: OnceLock<SharedGroups>,
    /// Wakes the task that polls the run, so that it notices an abort.
    task: AtomicWaker,
}

/// Where a run has begun undo groups. This may be needed after the run's node is gone.
pub(super) type SharedGroups = Arc<Mutex<RunGroups>>;

std::thread_local! {
    /// The run that this thread is polling.
    static POLLED: RefCell<Option<AbortHandle>> = const { RefCell::new(None) };
}

/// Records that this thread is polling `run`, or no run, until the result is dropped.
pub(super) fn polling(run: Option<AbortHandle>) -> impl Sized {
    struct Restore(Option<AbortHandle>);

    impl Drop for Restore {
        fn drop(&mut self) {
            drop(POLLED.try_with(|polled| polled.replace(self.0.take())));
        }
    }

    Restore(POLLED.try_with(|polled| polled.replace(run)).unwrap_or_default())
}

/// The cancellation tree of one store, which keeps it as an attachment.
#[derive(Clone, Default)]
pub(super) struct RunTree(Arc<Mutex<Edges>>);

/// The links between the nodes. No handle may be dropped while they are locked, because dropping a
/// node takes the same lock.
#[derive(Default)]
struct Edges {
    /// Keyed by the parent's id and then the child's, so a range gives one node's children by age.
    children: BTreeMap<(u64, u64), Weak<RunNode>>,
    parents: BTreeMap<u64, u64>,
    /// The ids of the aborted runs that may still be owed a `rejected` action or the end of an undo
    /// group, each with its groups if it has begun any.
    unnoticed: Vec<(u64, Option<SharedGroups>)>,
}

impl Edges {
    fn attach(&mut self, parent: u64, child: u64, node: Weak<RunNode>) {
        self.children.insert((parent, child), node);
        self.parents.insert(child, parent);
    }

    /// Unlinks a node from its parent, and returns that parent's id.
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

    /// Whether the node `id` is `top` or below it.
    fn is_within(&self, id: u64, top: u64) -> bool {
        let is_leaf = self.children.range((top, 0)..(top, u64::MAX)).next().is_none();
        let mut ancestors = core::iter::successors(Some(id), |id| self.parents.get(id).copied());
        id == top || (!is_leaf && ancestors.any(|id| id == top))
    }

    /// Lists `top` and every node below it. Each comes after its children and its older siblings.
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
        AbortHandle(Arc::new(RunNode {
            id: NEXT.fetch_add(1, SeqCst),
            tree: self,
            is_aborted: AtomicBool::new(false),
            is_suspended: AtomicBool::new(false),
            is_open: AtomicBool::new(false),
            is_awaited: AtomicBool::new(false),
            groups: OnceLock::new(),
            task: AtomicWaker::new(),
        }))
    }
}

impl AbortHandle {
    /// Aborts the run, and the runs that it started. Each drops its future at its next poll.
    ///
    /// Their `rejected` actions come before any later action of a thunk or a listener, however late
    /// the executor polls them.
    ///
    /// ```
    #[doc = include_str!("thunk/example.txt")]
    /// # let store = Store::new(User::default());
    /// let request = store.start(UserAction::fetch(7));
    /// request.abort_handle().abort();
    /// assert!(block_on(request).is_err());
    /// assert_eq!(store.select(User::name), Status::Idle);
    /// ```
    pub fn abort(&self) {
        let mut edges = lock(&self.0.tree.0);
        // The nodes below an aborted one were aborted with it, or when they were made.
        if self.is_aborted() {
            return;
        }
        let subtree = edges.subtree(self);
        for Self(node) in &subtree {
            let groups = node.groups.get().cloned();
            if !node.is_aborted.swap(true, SeqCst)
                && (node.is_open.load(SeqCst) || groups.is_some())
            {
                edges.unnoticed.push((node.id, groups));
            }
        }
        drop(edges);
        for Self(node) in subtree {
            node.task.wake();
        }
    }

    /// Returns whether [`abort`](Self::abort) was called, or the run was dropped, or a newer run
    /// replaced it under `concurrency = "latest"`.
    ///
    /// ```
    #[doc = include_str!("thunk/example.txt")]
    /// # let store = Store::new(User::default());
    /// let request = store.start(UserAction::fetch(7));
    /// let handle = request.abort_handle();
    /// drop(request);
    /// assert!(handle.is_aborted());
    /// ```
    pub fn is_aborted(&self) -> bool {
        self.0.is_aborted.load(SeqCst)
    }

    /// Returns whether the run is aborted, and arranges for a later abort to wake the task.
    pub(super) fn poll_aborted(&self, cx: &Context<'_>) -> bool {
        self.0.task.register(cx.waker());
        self.is_aborted()
    }

    pub(super) fn id(&self) -> u64 {
        self.0.id
    }

    /// Makes the node of a child run, which is aborted when this one is.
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

    /// Makes this run a child of the run that is polling it, unless a context started it. Call this at
    /// each poll of a thunk's run.
    pub(super) fn note_poll(&self) {
        let polled = POLLED.try_with(|polled| polled.borrow().clone()).unwrap_or_default();
        let parent = polled.filter(|parent| Arc::ptr_eq(&parent.0.tree.0, &self.0.tree.0));
        let is_awaited = self.0.is_awaited.load(SeqCst);
        if parent.is_none() && !is_awaited {
            return;
        }
        let mut edges = lock(&self.0.tree.0);
        if !is_awaited && edges.parents.contains_key(&self.id()) {
            return;
        }
        edges.detach(self.id());
        // A run may await one that it descends from, and the tree must stay a tree.
        let parent = parent.as_ref().filter(|parent| !edges.is_within(parent.id(), self.id()));
        self.0.is_awaited.store(parent.is_some(), SeqCst);
        if let Some(parent) = parent {
            edges.attach(parent.id(), self.id(), Arc::downgrade(&self.0));
            drop(edges);
            if parent.is_aborted() {
                self.abort();
            }
        }
    }

    /// Unlinks the runs that this one has only awaited, so that its end does not abort them. It may
    /// have handed them on to another task.
    pub(super) fn release_awaited(&self) {
        let children = lock(&self.0.tree.0).children_before(self.id(), u64::MAX);
        for child in children.iter().filter_map(|(_, node)| node.upgrade()) {
            if child.is_awaited.swap(false, SeqCst) {
                lock(&self.0.tree.0).detach(child.id);
            }
        }
    }

    pub(super) fn has_children(&self) -> bool {
        let id = self.id();
        lock(&self.0.tree.0).children.range((id, 0)..(id, u64::MAX)).next().is_some()
    }

    /// Lists this run and every run below it, each after the runs that it started.
    pub(super) fn subtree(&self) -> Vec<Self> {
        lock(&self.0.tree.0).subtree(self)
    }

    /// Aborts the run, and unlinks it from its parent.
    pub(super) fn abort_and_detach(&self) {
        self.abort();
        lock(&self.0.tree.0).detach(self.id());
    }

    /// Aborts and unlinks each child whose id is below `end`.
    pub(super) fn abort_children_before(&self, end: u64) {
        let children = lock(&self.0.tree.0).children_before(self.id(), end);
        for child in children.iter().filter_map(|(_, node)| node.upgrade()) {
            Self(child).abort_and_detach();
        }
    }

    /// Takes the list of this store's runs that were aborted through their handles, and may still
    /// be owed a `rejected` or the end of an undo group. Each id comes with the run's groups.
    pub(super) fn take_unnoticed(&self) -> Vec<(u64, Option<SharedGroups>)> {
        core::mem::take(&mut lock(&self.0.tree.0).unnoticed)
    }

    pub(super) fn has_unnoticed(&self) -> bool {
        !lock(&self.0.tree.0).unnoticed.is_empty()
    }

    pub(super) fn groups(&self) -> Option<&SharedGroups> {
        self.0.groups.get()
    }

    pub(super) fn is_open(&self) -> bool {
        self.0.is_open.load(SeqCst)
    }

    pub(super) fn set_open(&self, is_open: bool) {
        self.0.is_open.store(is_open, SeqCst);
    }

    pub(super) fn set_suspended(&self, is_suspended: bool) {
        self.0.is_suspended.store(is_suspended, SeqCst);
    }

    /// Whether what the run dispatches may reach the state.
    pub(super) fn may_dispatch(&self) -> bool {
        !self.is_aborted() && !self.0.is_suspended.load(SeqCst)
    }

    /// Notes that the run has begun undo groups, which have to be ended if the run is aborted.
    pub(super) fn note_groups(&self, new: RunGroups) {
        let mut edges = lock(&self.0.tree.0);
        if let Some(groups) = self.groups() {
            return lock(groups).instances.extend(new.instances);
        }
        let groups = self.0.groups.get_or_init(|| Arc::new(Mutex::new(new)));
        // Another thread may have aborted the run during the dispatch that began the groups.
        if self.is_aborted() {
            edges.unnoticed.push((self.id(), Some(groups.clone())));
        }
    }
}

/// A dropped node's children go to its parent, so a long chain of runs that each start the next does not
/// keep the finished ones in memory.
impl Drop for RunNode {
    fn drop(&mut self) {
        let mut edges = lock(&self.tree.0);
        let parent = edges.detach(self.id);
        // A parent that has only awaited this run does not inherit its children.
        let parent = if *self.is_awaited.get_mut() { None } else { parent };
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
