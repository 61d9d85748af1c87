//! The watchers of one collection's rows, by row. See `selector/rows.rs`.

use super::members::Members;
use super::table::{Entry, Notify, Step, Watchers};
use crate::selector::View;
use crate::selector::rows::{Row, RowSet, Version};
use crate::store::mode::{Mode, boxed::CallMut};
use crate::store::panics::Panics;
use alloc::vec::Vec;

/// Asks a watcher for its row.
pub(in crate::store) struct Locate<'a, S> {
    pub(in crate::store) view: View<'a, S>,
    pub(in crate::store) found: &'a mut dyn FnMut(Row<'_>),
}

impl<S> Locate<'_, S> {
    /// Says whether there was a row.
    pub(in crate::store) fn answer(&mut self, row: Option<Row<'_>>) -> bool {
        row.map(&mut self.found).is_some()
    }
}

pub(super) struct Group {
    pub(super) set: RowSet,
    /// Each watcher that has a key holds its value at this version.
    seen: Option<Version>,
    /// One without a key is checked at the next change, whatever that is.
    pub(super) members: Members,
    /// These two are kept for their memory.
    changed: Vec<u32>,
    suspects: Vec<Entry>,
}

impl Group {
    pub(super) fn new(set: RowSet) -> Self {
        Self {
            set,
            seen: None,
            members: Members::default(),
            changed: Vec::new(),
            suspects: Vec::new(),
        }
    }

    /// Adds a watcher, and gives its index among the members.
    pub(super) fn join(&mut self, entry: Entry, found: Option<(u32, Version)>) -> usize {
        if self.members.all().next().is_none() {
            self.seen = found.map(|(_, version)| version);
        }
        let key = found.filter(|&(_, version)| self.seen == Some(version)).map(|(key, _)| key);
        self.members.add(entry, key)
    }

    /// Runs the selectors of the rows that may have changed, and adds those that did to `due`.
    pub(super) fn check<S: 'static, H: 'static, M: Mode>(
        &mut self,
        watchers: &mut Watchers<Notify<S, H>, M>,
        view: View<'_, S>,
        due: &mut Vec<Entry>,
        panics: &mut Panics,
    ) {
        let Self { seen, members, changed, suspects, .. } = self;
        let Some(any) = members.all().next().and_then(|entry| watchers.get(entry)) else { return };
        let mut is_listed = false;
        let mut list = |row: Row<'_>| {
            if let Some(keys) = seen.replace(row.log.version()).and_then(|seen| row.log.since(seen))
            {
                is_listed = true;
                // A key may come many times, and have many watchers.
                changed.extend(keys);
                changed.sort_unstable();
                changed.dedup();
                suspects.extend(members.with_key(None));
                changed.drain(..).for_each(|key| suspects.extend(members.with_key(Some(key))));
                suspects.sort_unstable();
            }
        };
        if !panics
            .catch(|| any.callback.call(Step::Locate(&mut Locate { view, found: &mut list })))
            .unwrap_or(false)
        {
            *seen = None;
        }
        if !is_listed {
            suspects.extend(members.all());
        }

        for entry in suspects.drain(..) {
            let Some(watcher) = watchers.active(entry) else { continue };
            let mut key = None;
            let changed = panics.catch(|| {
                let changed = watcher.callback.call(Step::Check(&view));
                watcher.callback.call(Step::Locate(&mut Locate {
                    view,
                    found: &mut |row| key = Some(row.key),
                }));
                changed
            });
            due.extend((changed == Some(true)).then_some(entry));
            members.refile(watcher.member, key);
        }
    }
}
