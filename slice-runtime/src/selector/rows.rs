//! Lets the store skip the watchers of a collection's other rows.
//!
//! A collection keeps a short [`RowLog`] of the rows that changed. The store remembers the
//! [`Version`] that it last saw, and asks the log what has happened since. When the log cannot say,
//! because the collection was swapped, undone or changed in many places, every watcher is checked.

use super::{Inputs, View};
use crate::place::Place;
use crate::sync::unique_number;

const CAPACITY: usize = 32;

/// Two collections with one version have the same contents.
#[derive(Clone, Copy, PartialEq)]
pub struct Version {
    /// A line of versions is continued by one collection only. Its clones start lines of their own.
    line: usize,
    changes: u64,
}

/// It plays no part in comparisons.
pub struct RowLog {
    version: Version,
    /// Where this line branched off.
    branch: Option<Version>,
    #[cfg_attr(not(any(feature = "entities", feature = "keyed")), expect(dead_code))]
    owns_line: bool,
    /// The keys of the last changes. Rows that share a key only wake each other.
    keys: [u32; CAPACITY],
}

impl RowLog {
    /// Call before the row changes.
    #[cfg(any(feature = "entities", feature = "keyed"))]
    #[inline]
    pub(crate) fn note(&mut self, key: u32) {
        if !self.owns_line {
            (self.branch, self.owns_line) = (Some(self.version), true);
            self.version.line = unique_number();
        }
        self.keys[self.version.changes as usize % CAPACITY] = key;
        self.version.changes += 1;
    }

    pub(crate) fn version(&self) -> Version {
        self.version
    }

    /// The keys of all the rows that changed, if it knows them.
    pub(crate) fn since(&self, seen: Version) -> Option<impl Iterator<Item = u32>> {
        let mut lines = self.branch.into_iter().chain([self.version]);
        let is_ancestor = lines.any(|end| end.line == seen.line && seen.changes <= end.changes);
        (is_ancestor && self.version.changes - seen.changes <= CAPACITY as u64).then(|| {
            (seen.changes..self.version.changes).map(|change| self.keys[change as usize % CAPACITY])
        })
    }
}

impl Default for RowLog {
    fn default() -> Self {
        Self {
            version: Version { line: unique_number(), changes: 0 },
            branch: None,
            owns_line: true,
            keys: [0; CAPACITY],
        }
    }
}

impl Clone for RowLog {
    fn clone(&self) -> Self {
        Self { owns_line: false, ..*self }
    }
}

impl PartialEq for RowLog {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for RowLog {}

/// The one row that a selector reads, as things stand.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(crate) log: &'a RowLog,
    pub(crate) key: u32,
}

/// Names a collection. It is equal for two selectors only if they read the same one.
#[derive(Clone, PartialEq)]
pub struct RowSet {
    pub(crate) inputs: Inputs,
    /// Of the function that finds it in its slice.
    pub(crate) address: usize,
}

/// What a [`Place`] is to the rows at or below it.
pub enum PlaceKind {
    /// Nothing is known, so whatever is watched there is always checked.
    Unknown,
    /// It is the only instance in its slots.
    Single,
    /// It is a row itself.
    Row,
}

impl RowSet {
    pub(crate) fn shifted(self, offset: usize) -> Self {
        Self { inputs: self.inputs.shifted(offset), ..self }
    }

    /// What a selector at `place` reads, seen from outside, if inside it reads `inner`.
    pub(crate) fn through<P: Place>(place: &P, inner: Option<Self>) -> Option<Self> {
        match P::__KIND {
            PlaceKind::Unknown => None,
            PlaceKind::Single => Some(inner?.shifted(place.__offset())),
            PlaceKind::Row => Some(Self { inputs: Inputs::all::<P::Outer>(), address: 0 }),
        }
    }
}

impl<'a> Row<'a> {
    /// The counterpart of [`RowSet::through`].
    pub(crate) fn through<P: Place>(
        place: &P,
        view: View<'a, P::Outer>,
        inner: impl FnOnce(View<'a, P::Inner>) -> Option<Self>,
    ) -> Option<Self> {
        place
            .__row(view.state())
            .or_else(|| inner(view.descend(place.get(view.state())?, place.__offset())))
    }
}
