//! The watchers of one collection's rows, by row. See `tree/rows.rs`.

use super::inbox::{FirstRow, Notifier};
use super::members::Members;
use super::sort_unique;
use super::table::{WatcherId, Watchers};
use crate::selector::{rows::RowSet, view::AnyView};
use crate::store::mode::Mode;
use crate::store::panics::Panics;
use crate::tree::rows::{Row, Version};
use alloc::vec::Vec;

/// The watchers that each read one row of the same collection. They are the group's *members*.
pub(super) struct RowGroup {
    pub(super) set: RowSet,
    /// The version of the collection at which each member that is filed under a key took its value.
    seen: Option<Version>,
    /// The watchers, by the key of their row. One without a key is checked at the next change to
    /// any row.
    pub(super) members: Members,
    /// Whether the group is already listed for the current round.
    pub(super) is_due: bool,
    /// The keys of the rows that have changed. This list and `suspects` are kept between rounds
    /// only so that a round need not allocate.
    changed: Vec<u32>,
    /// The watchers whose selectors have to run in this round.
    suspects: Vec<WatcherId>,
}

impl RowGroup {
    pub(super) fn new(set: RowSet) -> Self {
        let (changed, suspects) = Default::default();
        Self { set, seen: None, members: Members::default(), is_due: false, changed, suspects }
    }

    /// Adds a watcher, and gives its index among the members.
    pub(super) fn join(&mut self, id: WatcherId, row: FirstRow) -> u32 {
        if self.members.all().next().is_none() {
            self.seen = row.map(|(_, version)| version);
        }
        // A watcher that took its value at another version than `seen` gets no key, so that the
        // next change to any row checks it.
        let key = match row {
            Some((key, version)) if self.seen == Some(version) => Some(key),
            _ => None,
        };
        self.members.add(id, key)
    }

    /// Puts the watchers of the rows that have changed in `suspects`. Returns false if the
    /// collection's log cannot say which rows those are.
    fn list_changed(&mut self, row: Row<'_>) -> bool {
        let seen = self.seen.replace(row.log.version());
        let Some(keys) = seen.and_then(|seen| row.log.since(seen)) else { return false };
        // The log may name a key many times, and each key may have many watchers, so repeats are
        // dropped before the watchers are listed.
        self.changed.clear();
        self.changed.extend(keys);
        sort_unique(&mut self.changed);
        self.members.list(None, &mut self.suspects);
        for &key in &self.changed {
            self.members.list(Some(key), &mut self.suspects);
        }
        sort_unique(&mut self.suspects);
        true
    }

    /// Runs the selectors of the rows that may have changed, and adds the watchers whose value did
    /// change to `due`.
    pub(super) fn check<M: Mode>(
        &mut self,
        watchers: &mut Watchers<M>,
        root: &AnyView<'_>,
        notifier: &Notifier<M>,
        due: &mut Vec<WatcherId>,
        panics: &mut Panics,
    ) {
        self.is_due = false;
        self.suspects.clear();
        let Some(any) = self.members.all().next().and_then(|id| watchers.at(id.index)) else {
            return;
        };
        // Any member can lead to the collection's log. If this one finds no row, or the log does
        // not reach back far enough, every member is checked.
        let mut is_listed = None;
        panics.catch(|| any.locate(root, &mut |row| is_listed = Some(self.list_changed(row))));
        if is_listed.is_none() {
            self.seen = None;
        }
        if is_listed != Some(true) {
            self.suspects.extend(self.members.all());
        }

        for &id in &self.suspects {
            let Some(watcher) = watchers.active(id, notifier) else { continue };
            let mut key = None;
            let has_changed = panics.catch(|| {
                let has_changed = watcher.check(root);
                watcher.locate(root, &mut |row| key = Some(row.key));
                has_changed
            });
            if has_changed == Some(true) {
                due.push(id);
            }
            self.members.refile(watcher.member, key);
        }
    }
}
