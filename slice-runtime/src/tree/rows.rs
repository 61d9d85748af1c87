//! Lets the store skip the watchers of a collection's other rows.
//!
//! A collection keeps a short [`RowLog`] of the rows that changed. The store remembers the
//! [`Version`] that it last saw, and asks the log what has happened since. When the log cannot say,
//! because the collection was swapped, undone or changed in many places, every watcher is checked.

use crate::sync::unique_number;
use alloc::{boxed::Box, vec::Vec};

/// How many changes a log holds at least. The log of a large collection holds a change for every
/// fourth row.
const MIN_CAPACITY: usize = 32;

/// Identifies the contents of a collection: two that have the same version have the same contents.
#[derive(Clone, Copy, PartialEq)]
pub struct Version {
    /// Identifies one history of changes, which only one collection adds to. A clone starts a line
    /// of its own at its first change.
    pub(crate) line: usize,
    /// How many changes there have been, including those before the line began.
    pub(crate) changes: u64,
}

/// The rows of a collection that changed most recently. All logs compare as equal, so that a log
/// does not affect the `PartialEq` of its collection.
pub struct RowLog {
    version: Version,
    /// The version of the collection that this one was cloned from, at which its own line began.
    branch: Option<Version>,
    /// A ring buffer with the row key of each recent change. Rows that share a key only cost each
    /// other a needless check. The ring is empty until the first change to this copy, which starts
    /// a line.
    keys: Vec<u32>,
    /// How many changes there had been when `keys` was started. The log cannot reach back before
    /// that.
    first: u64,
    /// The length that `keys` is to have, which is a power of two.
    capacity: usize,
}

impl RowLog {
    /// Records a change to the row that has this key. A change that panics half way has to be
    /// recorded too, so call this first or from a drop guard.
    #[inline]
    pub fn note(&mut self, key: u32) {
        if self.keys.len() != self.capacity {
            self.start_ring();
        }
        self.keys[self.version.changes as usize & (self.capacity - 1)] = key;
        self.version.changes += 1;
    }

    /// Lets the log grow with its collection. Call it when the number of rows goes up.
    #[inline]
    pub fn fit(&mut self, rows: usize) {
        self.capacity = self.capacity.max((rows / 4).next_power_of_two());
    }

    /// Allocates the ring, at this copy's first change or after `capacity` has grown. The keys of
    /// earlier changes are lost.
    #[cold]
    fn start_ring(&mut self) {
        if self.keys.is_empty() {
            self.branch = Some(self.version);
            self.version.line = unique_number();
        }
        self.keys = alloc::vec![0; self.capacity];
        self.first = self.version.changes;
    }

    pub(crate) fn version(&self) -> Version {
        self.version
    }

    /// The keys of all the rows that changed after the version `seen`, or `None` if the log does
    /// not reach back to that.
    pub(crate) fn since(&self, seen: Version) -> Option<impl Iterator<Item = u32>> {
        let mut lines = self.branch.into_iter().chain([self.version]);
        let is_ancestor = lines.any(|end| end.line == seen.line && seen.changes <= end.changes);
        let oldest = self.first.max(self.version.changes.saturating_sub(self.keys.len() as u64));
        (is_ancestor && oldest <= seen.changes).then(|| {
            (seen.changes..self.version.changes)
                .map(|change| self.keys[change as usize % self.keys.len()])
        })
    }
}

impl Default for RowLog {
    fn default() -> Self {
        Self {
            version: Version { line: unique_number(), changes: 0 },
            branch: None,
            keys: Vec::new(),
            first: 0,
            capacity: MIN_CAPACITY,
        }
    }
}

impl Clone for RowLog {
    fn clone(&self) -> Self {
        Self { keys: Vec::new(), first: self.version.changes, ..*self }
    }
}

impl PartialEq for RowLog {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for RowLog {}

/// Finds a collection's log in the state `S`. It is `Send` even if the selector that it came from
/// is not.
pub type FindLog<S> = Box<dyn Fn(&S) -> &RowLog + Send>;

/// The one row that a selector reads, with its collection's current log.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(crate) log: &'a RowLog,
    /// The key under which the log notes this row. Two rows may share a key, which only costs a
    /// needless check.
    pub key: u32,
}

/// How a place affects the watchers of rows at or below it.
#[derive(Clone, Copy, PartialEq)]
pub enum PlaceKind {
    /// Nothing is known, so whatever is watched there is always checked.
    Unknown,
    /// The place holds the only instance in its slots, so a collection inside it can still be
    /// watched by row.
    Single,
    /// The place is itself a row of a collection.
    Row,
}

/// Turns `inner`, which finds a log in the slice `T`, into a function that finds it in the state
/// `S` around that slice.
pub(crate) fn find_log_through<S: 'static, T: 'static>(
    slice: impl Fn(&S) -> &T + Send + 'static,
    inner: FindLog<T>,
) -> FindLog<S> {
    Box::new(move |state| inner(slice(state)))
}
