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

pub(super) struct RowGroup {
    pub(super) set: RowSet,
    /// The version of the collection at which each member that is filed under a key took its value.
    seen: Option<Version>,
    /// The watchers, by the key of their row. One without a key is checked at the next change to
    /// any row.
    pub(super) members: Members,
    pub(super) is_due: bool,
    /// This and `suspects` are scratch lists, which are kept so that a round need not allocate.
    changed: Vec<u32>,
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
        // A watcher whose value is of another version gets no key, so the next change checks it.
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
        // A key may come many times, and have many watchers.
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

    /// Runs the selectors of the rows that may have changed, and adds those that did to `due`.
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
