//! The committed actions that some listener has yet to look at.
//!
//! The log is a linked list, and only cursors hold its start. So an action is freed as soon as
//! every reader is past it.

use crate::effects::{lineage::Lineage, lock};
use std::sync::{Arc, Mutex};

/// One node of the log's linked list.
struct Logged<A> {
    /// The next action, and the cursor after it. It is `None` while this is the end of the log. The
    /// action is `None` for a change that has none, such as `replace`.
    entry: Mutex<Option<(Option<A>, Cursor<A>)>>,
    /// How many entries come before this node.
    position: u64,
    /// The lineage of the entry just before this node.
    lineage: Lineage,
}

/// The position before the next action to read.
pub struct Cursor<A>(Arc<Logged<A>>);

impl<A> Cursor<A> {
    fn new(position: u64) -> Self {
        Self(Arc::new(Logged { entry: Mutex::new(None), position, lineage: Lineage::current() }))
    }

    /// How many entries come before this cursor.
    pub(super) fn position(&self) -> u64 {
        self.0.position
    }

    pub(super) fn is_at_end(&self) -> bool {
        lock(&self.0.entry).is_none()
    }

    /// The lineage of the action just before this cursor.
    pub(super) fn lineage(&self) -> &Lineage {
        &self.0.lineage
    }

    /// Moves past the first action that `matcher` picks, or to the end.
    pub(super) fn find<T>(&mut self, mut matcher: impl FnMut(&A) -> Option<T>) -> Option<T> {
        loop {
            if let Some(value) = self.step(&mut matcher)? {
                return Some(value);
            }
        }
    }

    /// Moves past one entry, and returns the result of `matcher` for it. Returns `None` at the end
    /// of the log.
    pub(super) fn step<T>(&mut self, matcher: impl FnOnce(&A) -> Option<T>) -> Option<Option<T>> {
        let node = self.0.clone();
        let entry = lock(&node.entry);
        let (action, next) = entry.as_ref()?;
        // The cursor moves first, so that a matcher which panics does not meet the action again.
        *self = next.clone();
        Some(action.as_ref().and_then(matcher))
    }
}

impl<A> Clone for Cursor<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

// The list is freed in a loop, since recursion would overflow the stack on a long backlog.
impl<A> Drop for Logged<A> {
    fn drop(&mut self) {
        let mut entry = lock(&self.entry).take();
        while let Some(node) = entry.take().and_then(|(_, next)| Arc::into_inner(next.0)) {
            entry = lock(&node.entry).take();
        }
    }
}

/// The end of the log, where actions are added.
pub struct Log<A>(Arc<Mutex<Cursor<A>>>);

impl<A> Log<A> {
    pub(super) fn new() -> Self {
        Self(Arc::new(Mutex::new(Cursor::new(0))))
    }

    /// A cursor that will see the actions from now on.
    pub(super) fn end(&self) -> Cursor<A> {
        lock(&self.0).clone()
    }

    pub(super) fn push(&self, action: Option<&A>)
    where
        A: Clone,
    {
        let mut end = lock(&self.0);
        // If no reader holds the end, nobody will see this action, so it is counted and not cloned.
        if let Some(unread) = Arc::get_mut(&mut end.0) {
            (unread.position, unread.lineage) = (unread.position + 1, Lineage::current());
        } else {
            let next = Cursor::new(end.position() + 1);
            *lock(&end.0.entry) = Some((action.cloned(), next.clone()));
            *end = next;
        }
    }
}

impl<A> Clone for Log<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
